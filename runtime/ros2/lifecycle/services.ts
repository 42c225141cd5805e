import {
  type State,
  type TransitionDescription,
  TransitionEvent,
} from "../generated/lifecycle_msgs/msg/index.js";
import {
  ChangeState,
  GetAvailableStates,
  GetAvailableTransitions,
  GetState,
} from "../generated/lifecycle_msgs/srv/index.js";
import type { Home } from "../node-part.js";
import type { Publisher } from "../publisher.js";
import { StandardParts } from "../standard-parts.js";
import {
  type LifecycleState,
  STATE_IDS,
  type Transition,
  TRANSITIONS,
  transitionsFrom,
} from "./state-machine.js";

export interface Managed {
  state(): LifecycleState;
  /** Resolves with whether the transition succeeded. */
  change(wanted: { readonly id: number; readonly label: string }): Promise<boolean>;
}

const stateMessage = (label: keyof typeof STATE_IDS): State => ({ id: STATE_IDS[label], label });

const described = ({ id, label, start, goal }: Transition): TransitionDescription => ({
  transition: { id, label },
  start_state: stateMessage(start),
  goal_state: stateMessage(goal),
});

/** The five services and the topic through which others manage a node. */
export class LifecycleServices {
  private readonly parts: StandardParts;
  private readonly events: Publisher<TransitionEvent>;

  constructor(home: Home, managed: Managed) {
    // They are not among the node's own parts, since they close only after the transition under way.
    const parts = (this.parts = new StandardParts({ ...home, parts: new Set() }));
    try {
      this.events = parts.publisher(TransitionEvent, "~/transition_event", "default");
      parts.serve(ChangeState, "change_state", async ({ transition }) => ({
        success: await managed.change(transition),
      }));
      parts.serve(GetState, "get_state", () => ({ current_state: stateMessage(managed.state()) }));
      parts.serve(GetAvailableStates, "get_available_states", () => ({
        available_states: (Object.keys(STATE_IDS) as LifecycleState[]).map(stateMessage),
      }));
      parts.serve(GetAvailableTransitions, "get_available_transitions", () => ({
        available_transitions: transitionsFrom(managed.state()).map(described),
      }));
      parts.serve(GetAvailableTransitions, "get_transition_graph", () => ({
        available_transitions: TRANSITIONS.map(described),
      }));
    } catch (error) {
      for (const part of parts.home.parts) part.abandon();
      throw error;
    }
  }

  announce(transition: Transition): void {
    const now = this.parts.home.clock.now();
    // A transition goes on whether or not others can be told.
    this.events.publish({ timestamp: now < 0n ? 0n : now, ...described(transition) }).catch(() => {});
  }

  async close(): Promise<void> {
    await Promise.all([...this.parts.home.parts].map((part) => part.close()));
  }
}
