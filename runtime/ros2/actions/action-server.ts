import type { DataWriter } from "../../dds/index.js";
import { toHex } from "../../dds/internal.js";
import { type GoalInfo, GoalStatusArray } from "../generated/action_msgs/msg/index.js";
import { CancelGoal, type CancelGoal_Response } from "../generated/action_msgs/srv/index.js";
import type { Time } from "../generated/builtin_interfaces/msg/index.js";
import type { UUID } from "../generated/unique_identifier_msgs/msg/index.js";
import type { ActionType } from "../interface-types.js";
import { type Home, NodePart } from "../node-part.js";
import { resolveProfile } from "../qos-profiles.js";
import { Service } from "../services/service.js";
import type { NodeClock } from "../time/node-clock.js";
import { toNanoseconds, toTime } from "../time/time.js";
import {
  actionMessagesOf,
  CANCEL_OUTCOMES,
  type CancelOutcome,
  GOAL_STATES,
  type GoalState,
} from "./action-messages.js";
import { partNamesOf } from "./part-names.js";

/** A goal that is being worked on. */
export interface ServerGoal<Feedback> {
  /** 32 hex digits. */
  readonly id: string;
  /** Aborted when a request to cancel is accepted, or the server closes. */
  readonly signal: AbortSignal;
  publishFeedback(feedback: Feedback): Promise<void>;
  /** Makes the goal end as aborted, with the result that is returned. */
  abort(): void;
}

/** Returning ends the goal as succeeded, or as canceled once its signal is aborted. Throwing ends it as aborted, or likewise as canceled. */
export type GoalExecutor<Goal, Result, Feedback> = (
  goal: Goal,
  handle: ServerGoal<Feedback>,
) => Result | PromiseLike<Result>;

export interface ActionServerOptions<Goal> {
  /** Whether to take a goal on. All are by default. */
  readonly acceptGoal?: ((goal: Goal) => boolean | PromiseLike<boolean>) | undefined;
  /** Whether a goal may be canceled. All may by default. */
  readonly acceptCancel?: ((goal: Goal, id: string) => boolean) | undefined;
  /** Milliseconds for which a result can still be fetched: 15 minutes on Humble, and else 10 seconds. */
  readonly resultTimeout?: number | undefined;
}

interface Job<Goal, Result> {
  readonly goal: Goal;
  readonly info: GoalInfo;
  readonly controller: AbortController;
  state: GoalState;
  result?: Promise<Result>;
}

export class ActionServer<Goal, Result, Feedback> extends NodePart {
  private readonly type: ActionType<Goal, Result, Feedback>;
  private readonly execute: GoalExecutor<Goal, Result, Feedback>;
  private readonly options: ActionServerOptions<Goal>;
  private readonly clock: NodeClock;
  private readonly jobs = new Map<string, Job<Goal, Result>>();
  private readonly services: readonly NodePart[];
  private readonly feedback: DataWriter<{ goal_id: UUID; feedback: Feedback }>;
  private readonly status: DataWriter<GoalStatusArray>;

  /** @internal */
  constructor(
    home: Home,
    type: ActionType<Goal, Result, Feedback>,
    name: string,
    execute: GoalExecutor<Goal, Result, Feedback>,
    options: ActionServerOptions<Goal>,
  ) {
    super(home, name);
    this.type = type;
    this.clock = home.clock;
    this.execute = execute;
    this.options = options;
    const { SendGoal, GetResult, FeedbackMessage } = actionMessagesOf(type);
    const names = partNamesOf(name, home.resolveName);
    this.feedback = this.wiring.writer({
      use: "topic",
      name: names.feedback,
      type: FeedbackMessage,
      qos: resolveProfile("default"),
    });
    this.status = this.wiring.writer({
      use: "topic",
      name: names.status,
      type: GoalStatusArray,
      qos: resolveProfile("action-status"),
    });
    this.services = [
      new Service(home, SendGoal, names.send_goal, ({ goal_id, goal }) => this.accept(goal_id, goal), {}),
      new Service(home, CancelGoal, names.cancel_goal, ({ goal_info }) => this.cancel(goal_info), {}),
      new Service(home, GetResult, names.get_result, ({ goal_id }) => this.resultOf(goal_id), {}),
    ];
  }

  /** @internal */
  protected override async shutDown(): Promise<void> {
    for (const { controller } of this.jobs.values()) controller.abort();
    await Promise.all([super.shutDown(), ...this.services.map((service) => service.close())]);
  }

  private async accept({ uuid }: UUID, goal: Goal): Promise<{ accepted: boolean; stamp: Time }> {
    const id = toHex(uuid);
    const isWanted = await this.attempt(
      "acceptGoal",
      async () => (await this.options.acceptGoal?.(goal)) ?? true,
    ).catch(() => false);
    const stamp = toTime(this.clock.now());
    if (!isWanted || this.jobs.has(id) || this.isClosed) return { accepted: false, stamp };
    const job: Job<Goal, Result> = {
      goal,
      info: { goal_id: { uuid: uuid.slice() }, stamp },
      controller: new AbortController(),
      state: "accepted",
    };
    this.jobs.set(id, job);
    this.move(job, "accepted");
    // The reply goes first: ROS's clients drop feedback for a goal that they do not know to be accepted.
    job.result = new Promise<void>((resolve) => this.engine.turns.timer(0, resolve)).then(() =>
      this.run(id, job),
    );
    return { accepted: true, stamp };
  }

  private async run(id: string, job: Job<Goal, Result>): Promise<Result> {
    const { signal } = job.controller;
    let isAborted = false;
    const publishFeedback = async (feedback: Feedback): Promise<void> =>
      this.isClosed ? undefined : this.feedback.write({ goal_id: job.info.goal_id, feedback });
    const work = async (): Promise<Result> => {
      const result = await this.execute(job.goal, {
        id,
        signal,
        publishFeedback,
        abort: () => void (isAborted = true),
      });
      // A result that does not fit must end the goal, and not leave its client waiting.
      this.type.Result.serializedSize(result);
      return result;
    };
    if (job.state === "accepted") this.move(job, "executing");
    const result = await this.attempt("the executor", work, signal).catch(() => {
      isAborted ||= !signal.aborted;
      return this.type.Result.create();
    });
    this.move(job, isAborted ? "aborted" : signal.aborted ? "canceled" : "succeeded");
    const { resultTimeout = this.wiring.context.distro === "humble" ? 15 * 60_000 : 10_000 } = this.options;
    this.engine.turns.timer(resultTimeout, () => this.jobs.delete(id));
    return result;
  }

  /** Reports a failure of the program's code, unless that was told to stop. */
  private attempt<Outcome>(
    method: string,
    call: () => Promise<Outcome>,
    signal?: AbortSignal,
  ): Promise<Outcome> {
    const outcome = call();
    this.guard(method, () =>
      outcome.catch((error: unknown) => (signal?.aborted ? undefined : Promise.reject(error))),
    );
    return outcome;
  }

  /** An id of zero means no goal in particular, and a time adds all that were accepted by then. With neither, it is all. */
  private cancel({ goal_id, stamp }: GoalInfo): CancelGoal_Response {
    const [hasId, until] = [goal_id.uuid.some((byte) => byte !== 0), toNanoseconds(stamp)];
    const named = this.jobs.get(toHex(goal_id.uuid));
    const isMeant = (job: Job<Goal, Result>): boolean =>
      job === named || (until === 0n ? !hasId : toNanoseconds(job.info.stamp) <= until);
    const active = [...this.jobs].filter(
      ([, job]) => isMeant(job) && GOAL_STATES.indexOf(job.state) < GOAL_STATES.indexOf("succeeded"),
    );
    const canceling = active
      .filter(([id, job]) => job.state === "canceling" || this.allowsCancel(job, id))
      .map(([, job]) => job);
    for (const job of canceling) {
      this.move(job, "canceling");
      job.controller.abort();
    }
    const ofOne = named === undefined ? "unknown-goal" : "already-ended";
    const outcome: CancelOutcome =
      canceling.length > 0
        ? "accepted"
        : active.length > 0
          ? "rejected"
          : hasId && until === 0n
            ? ofOne
            : "accepted";
    return {
      return_code: CANCEL_OUTCOMES.indexOf(outcome),
      goals_canceling: canceling.map(({ info }) => info),
    };
  }

  private allowsCancel({ goal }: Job<Goal, Result>, id: string): boolean {
    let isAllowed = false;
    this.guard("acceptCancel", () => (isAllowed = this.options.acceptCancel?.(goal, id) ?? true));
    return isAllowed;
  }

  private async resultOf({ uuid }: UUID): Promise<{ status: number; result: Result }> {
    const job = this.jobs.get(toHex(uuid));
    const result = (await job?.result) ?? this.type.Result.create();
    return { status: GOAL_STATES.indexOf(job?.state ?? "unknown"), result };
  }

  private move(job: Job<Goal, Result>, state: GoalState): void {
    job.state = state;
    const status_list = [...this.jobs.values()].map((one) => ({
      goal_info: one.info,
      status: GOAL_STATES.indexOf(one.state),
    }));
    if (!this.status.isClosed) void this.status.write({ status_list });
  }
}
