import { randomUUID } from "node:crypto";
import { type DataReader, DdsError, type WaitOptions } from "../../dds/index.js";
import { checkedWait, fromHex, Notifier, toHex } from "../../dds/internal.js";
import { GoalStatusArray } from "../generated/action_msgs/msg/index.js";
import {
  CancelGoal,
  type CancelGoal_Request,
  type CancelGoal_Response,
} from "../generated/action_msgs/srv/index.js";
import type { Time } from "../generated/builtin_interfaces/msg/index.js";
import type { UUID } from "../generated/unique_identifier_msgs/msg/index.js";
import type { ActionType } from "../interface-types.js";
import { type Home, NodePart } from "../node-part.js";
import type { PartialMessage } from "../partial-writer.js";
import { resolveProfile } from "../qos-profiles.js";
import { Client } from "../services/client.js";
import {
  actionMessagesOf,
  CANCEL_OUTCOMES,
  type CancelOutcome,
  GOAL_STATES,
  type GoalState,
} from "./action-messages.js";
import { partNamesOf } from "./part-names.js";

/** The timeout and the signal are for the sending, and do not cancel a goal that was accepted. */
export interface SendGoalOptions<Feedback> extends WaitOptions {
  readonly onFeedback?: ((feedback: Feedback) => unknown) | undefined;
}

export interface GoalOutcome<Result> {
  readonly state: GoalState;
  readonly result: Result;
}

/** A goal that was sent. */
export interface ClientGoal<Result> {
  /** 32 hex digits. */
  readonly id: string;
  readonly accepted: boolean;
  /** As the server last announced it. */
  readonly state: GoalState;
  /** Resolves when the goal has ended. Rejects with `PRECONDITION_NOT_MET` if it was not accepted. */
  getResult(options?: WaitOptions): Promise<GoalOutcome<Result>>;
  /** Asks the server to stop. Whether it did shows in the result. */
  cancel(options?: WaitOptions): Promise<CancelOutcome>;
}

interface Tracked<Feedback> {
  state: GoalState;
  readonly onFeedback: SendGoalOptions<Feedback>["onFeedback"];
}

export class ActionClient<Goal, Result, Feedback> extends NodePart {
  private readonly goals: Client<{ goal_id: UUID; goal: Goal }, { accepted: boolean; stamp: Time }>;
  private readonly results: Client<{ goal_id: UUID }, { status: number; result: Result }>;
  private readonly cancellations: Client<CancelGoal_Request, CancelGoal_Response>;
  private readonly feedback: DataReader<{ goal_id: UUID; feedback: Feedback }>;
  private readonly status: DataReader<GoalStatusArray>;
  private readonly tracked = new Map<string, Tracked<Feedback>>();
  private readonly changes = new Notifier();

  /** @internal */
  constructor(home: Home, type: ActionType<Goal, Result, Feedback>, name: string) {
    super(home, name);
    const { SendGoal, GetResult, FeedbackMessage } = actionMessagesOf(type);
    const names = partNamesOf(name, home.resolveName);
    this.goals = new Client(home, SendGoal, names.send_goal, {});
    this.results = new Client(home, GetResult, names.get_result, {});
    this.cancellations = new Client(home, CancelGoal, names.cancel_goal, {});
    this.feedback = this.wiring.reader(
      {
        use: "topic",
        name: names.feedback,
        type: FeedbackMessage,
        qos: resolveProfile("default", true),
      },
      () => this.receive(),
    );
    this.status = this.wiring.reader(
      {
        use: "topic",
        name: names.status,
        type: GoalStatusArray,
        qos: resolveProfile("action-status"),
      },
      () => this.receive(),
    );
    for (const { changes } of [...this.clients, this.feedback.local, this.status.local])
      changes.watch(() => this.changes.notify());
  }

  isServerAvailable(): boolean {
    return (
      this.clients.every((client) => client.isServiceAvailable()) &&
      [this.feedback, this.status].every((reader) => reader.local.mutualMatches().length > 0)
    );
  }

  async waitForServer(options: WaitOptions = {}): Promise<void> {
    const look = (): true | undefined => {
      this.status.local.checkOpen();
      return this.isServerAvailable() || undefined;
    };
    await this.changes.until(
      look,
      options,
      this.engine.turns.timer,
      () => `a server of ${this.name}. ${this.feedback.explain()}`,
    );
  }

  /** Waits for a server, and resolves when that has accepted or rejected the goal. */
  async sendGoal(
    goal: PartialMessage<Goal>,
    options: SendGoalOptions<Feedback> = {},
  ): Promise<ClientGoal<Result>> {
    const { onFeedback, timeout = Infinity, signal } = checkedWait(options);
    const { turns } = this.engine;
    const started = turns.tick();
    if (!this.isServerAvailable()) await this.waitForServer({ timeout, signal });
    const id = randomUUID().replaceAll("-", "");
    const goal_id = { uuid: fromHex(id) };
    const tracked: Tracked<Feedback> = { state: "unknown", onFeedback };
    // Feedback may overtake the reply.
    this.tracked.set(id, tracked);
    let accepted = false;
    try {
      ({ accepted } = await this.goals.call(
        { goal_id, goal: goal as Goal },
        { timeout: Math.max(0, timeout - (turns.tick() - started)), signal },
      ));
    } finally {
      if (!accepted) this.tracked.delete(id);
    }
    if (accepted && tracked.state === "unknown") tracked.state = "accepted";
    const ending = accepted ? this.follow(goal_id, tracked) : undefined;
    return {
      id,
      accepted,
      get state(): GoalState {
        return tracked.state;
      },
      getResult: async (options = {}): Promise<GoalOutcome<Result>> => {
        if (ending === undefined)
          throw new DdsError("PRECONDITION_NOT_MET", `the server of ${this.name} rejected the goal`);
        return this.changes.until(ending, options, turns.timer, () => `the result of a goal of ${this.name}`);
      },
      cancel: (options) => this.cancel(goal_id, options),
    };
  }

  /** Asks the server to stop every goal, other clients' too. */
  cancelAllGoals(options?: WaitOptions): Promise<CancelOutcome> {
    return this.cancel({ uuid: new Uint8Array(16) }, options);
  }

  /** @internal */
  protected override async shutDown(): Promise<void> {
    await Promise.all([super.shutDown(), ...this.clients.map((client) => client.close())]);
  }

  private get clients(): readonly Pick<
    Client<unknown, unknown>,
    "changes" | "isServiceAvailable" | "close"
  >[] {
    return [this.goals, this.results, this.cancellations];
  }

  /** Asks for the result at once, since the server keeps it only for a while. Returns the way to look for it. */
  private follow(goal_id: UUID, tracked: Tracked<Feedback>): () => GoalOutcome<Result> | undefined {
    let look = (): GoalOutcome<Result> | undefined => undefined;
    const end = (outcome: typeof look): void => {
      look = outcome;
      this.tracked.delete(toHex(goal_id.uuid));
      this.changes.notify();
    };
    this.results.call({ goal_id }).then(
      ({ status, result }) => {
        const state = (tracked.state = GOAL_STATES[status] ?? "unknown");
        end(() => ({ state, result }));
      },
      (error: unknown) =>
        end(() => {
          throw error;
        }),
    );
    return () => look();
  }

  private async cancel(goal_id: UUID, options: WaitOptions | undefined): Promise<CancelOutcome> {
    const { return_code } = await this.cancellations.call(
      { goal_info: { goal_id, stamp: { sec: 0, nanosec: 0 } } },
      options,
    );
    return CANCEL_OUTCOMES[return_code] ?? "rejected";
  }

  private receive(): void {
    for (const { goal_info, status } of this.status.take().flatMap(({ data }) => data?.status_list ?? [])) {
      const tracked = this.tracked.get(toHex(goal_info.goal_id.uuid));
      if (tracked !== undefined) tracked.state = GOAL_STATES[status] ?? "unknown";
    }
    for (const { data } of this.feedback.take()) {
      if (data !== undefined)
        this.guard("onFeedback", () =>
          this.tracked.get(toHex(data.goal_id.uuid))?.onFeedback?.(data.feedback),
        );
    }
  }
}
