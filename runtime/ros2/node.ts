import type { TypeSupport } from "../cdr/index.js";
import { DdsError, type Guid } from "../dds/index.js";
import { checkCreated, checkSettings, OBJECT, SHARED_MEMORY } from "../dds/internal.js";
import { ActionClient } from "./actions/action-client.js";
import { ActionServer, type ActionServerOptions, type GoalExecutor } from "./actions/action-server.js";
import { Context, type ContextOptions } from "./context.js";
import type { Graph } from "./graph.js";
import { type ActionType, checkType, type ServiceType } from "./interface-types.js";
import { fullNameOf, mangleName } from "./names.js";
import type { Home } from "./node-part.js";
import { Publisher, type ServiceOptions, type TopicOptions } from "./publisher.js";
import { parseRule, type RemapRule, remapNode, resolveName } from "./remapping.js";
import { Client } from "./services/client.js";
import { Service, type ServiceHandler } from "./services/service.js";
import { type MessageCallback, Subscription } from "./subscription.js";

export interface NodeOptions extends ContextOptions {
  readonly namespace?: string | undefined;
  /** Names to replace, as `{ from: "to" }`. They come before those of the command line. */
  readonly remap?: Readonly<Record<string, string>> | undefined;
  /** One to share with other nodes. Without it the node has its own, made with the other options. */
  readonly context?: Context | undefined;
}

const TOPIC_RULES = {
  qos: [
    "a profile's name, a depth or an object",
    (value: unknown): boolean => ["string", "number", "object"].includes(typeof value),
  ],
  events: OBJECT,
} as const;

/** A ROS 2 node. */
export class Node {
  readonly name: string;
  readonly namespace: string;
  readonly fullName: string;
  readonly context: Context;
  readonly graph: Graph;
  private readonly home: Home;
  private readonly rules: readonly RemapRule[];
  private readonly ownsContext: boolean;
  private readonly rawSubscriptions = new Set<() => void>();
  private closing: Promise<void> | undefined = undefined;

  static async create(name: string, options: NodeOptions = {}): Promise<Node> {
    const { namespace = "/", remap = {}, context, ...forContext } = options;
    const [misplaced] =
      Object.entries(forContext).find(([, value]) => context !== undefined && value !== undefined) ?? [];
    if (misplaced !== undefined)
      throw new DdsError("BAD_PARAMETER", `with \`context\`, give \`${misplaced}\` to Context.create()`);
    const own = Object.entries(remap).map(([from, to]) => parseRule(`${from}:=${to}`));
    const used = context ?? (await Context.create(forContext));
    try {
      return new Node(name, namespace, used, [...own, ...used.rules], context === undefined);
    } catch (error) {
      if (context === undefined) await used.close();
      throw error;
    }
  }

  private constructor(
    name: string,
    namespace: string,
    context: Context,
    rules: readonly RemapRule[],
    ownsContext: boolean,
  ) {
    checkCreated(context instanceof Context, "Node");
    context.participant.local.checkOpen();
    ({ name: this.name, namespace: this.namespace } = remapNode({ name, namespace }, rules));
    this.fullName = fullNameOf(this);
    this.context = context;
    this.graph = context.graph;
    this.rules = rules;
    this.ownsContext = ownsContext;
    this.home = {
      context,
      record: { name: this.name, namespace: this.namespace, readers: new Set(), writers: new Set() },
      parts: new Set(),
    };
    context.graph.records.add(this.home.record);
    if (!ownsContext) context.nodes.add(this);
  }

  /** The full name that a name given to this node stands for, after expansion and remapping. */
  resolveName(name: string, kind: "topic" | "service" = "topic"): string {
    return resolveName(name, kind, this, this.rules);
  }

  createPublisher<T>(type: TypeSupport<T>, topic: string, options: TopicOptions = {}): Publisher<T> {
    return this.make(
      type,
      "message",
      topic,
      options,
      (name) => new Publisher(this.home, type, name, options),
    );
  }

  createSubscription<T>(type: TypeSupport<T>, topic: string, options?: TopicOptions): Subscription<T>;
  createSubscription<T>(
    type: TypeSupport<T>,
    topic: string,
    callback: MessageCallback<T>,
    options?: TopicOptions,
  ): Subscription<T>;
  createSubscription<T>(
    type: TypeSupport<T>,
    topic: string,
    third?: MessageCallback<T> | TopicOptions,
    fourth?: TopicOptions,
  ): Subscription<T> {
    const [callback, options = {}] =
      typeof third === "function" ? [third, fourth] : [undefined, third ?? fourth];
    return this.make(
      type,
      "message",
      topic,
      options,
      (name) => new Subscription(this.home, type, name, callback, options),
    );
  }

  /** Calls back with the bytes of each message on a topic, whatever its type and QoS, as a recorder needs. Returns the way to stop. */
  subscribeSerialized(topic: string, callback: (bytes: Uint8Array, publisher: Guid) => unknown): () => void {
    this.checkOpen();
    const stop = this.context.participant.subscribeRaw(
      mangleName("topic", this.resolveName(topic)),
      (_topic, _number, bytes, writer) => callback(bytes, writer),
    );
    this.rawSubscriptions.add(stop);
    return () => void (this.rawSubscriptions.delete(stop) && stop());
  }

  createService<Request, Response>(
    type: ServiceType<Request, Response>,
    service: string,
    handler?: ServiceHandler<Request, NoInfer<Response>>,
    options: ServiceOptions = {},
  ): Service<Request, Response> {
    return this.make(
      type,
      "service",
      service,
      options,
      (name) => new Service(this.home, type, name, handler, options),
    );
  }

  createClient<Request, Response>(
    type: ServiceType<Request, Response>,
    service: string,
    options: ServiceOptions = {},
  ): Client<Request, Response> {
    return this.make(type, "service", service, options, (name) => new Client(this.home, type, name, options));
  }

  createActionServer<Goal, Result, Feedback>(
    type: ActionType<Goal, Result, Feedback>,
    action: string,
    execute: GoalExecutor<Goal, NoInfer<Result>, Feedback>,
    options: ActionServerOptions<Goal> = {},
  ): ActionServer<Goal, Result, Feedback> {
    return this.make(
      type,
      "action",
      action,
      {},
      (name) => new ActionServer(this.home, type, name, execute, options),
    );
  }

  createActionClient<Goal, Result, Feedback>(
    type: ActionType<Goal, Result, Feedback>,
    action: string,
  ): ActionClient<Goal, Result, Feedback> {
    return this.make(type, "action", action, {}, (name) => new ActionClient(this.home, type, name));
  }

  /** Closes all that the node made, and its context if that is its own. */
  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async shutDown(): Promise<void> {
    for (const stop of this.rawSubscriptions) stop();
    await Promise.all([...this.home.parts].map((part) => part.close()));
    this.graph.records.remove(this.home.record);
    this.context.nodes.delete(this);
    if (this.ownsContext) await this.context.close();
  }

  private checkOpen(): void {
    if (this.closing !== undefined)
      throw new DdsError("ALREADY_DELETED", `the node ${this.fullName} is closed`);
  }

  /** A part that fails halfway leaves no endpoint behind. */
  private make<Part>(
    type: unknown,
    kind: "message" | "service" | "action",
    name: string,
    options: TopicOptions,
    construct: (fullName: string) => Part,
  ): Part {
    this.checkOpen();
    checkType(type, kind);
    checkSettings(
      options,
      kind === "message" ? { ...TOPIC_RULES, sharedMemory: SHARED_MEMORY } : TOPIC_RULES,
      "options",
    );
    const { parts } = this.home;
    const { size } = parts;
    try {
      return construct(this.resolveName(name, kind === "service" ? "service" : "topic"));
    } catch (error) {
      for (const part of [...parts].slice(size)) part.abandon();
      throw error;
    }
  }
}
