// Everything that can happen in each state of the studio, and the state that it leads to.
// An event that a state does not list is ignored, and its button is greyed out.

const MOVING = { skip: "ready", previous: "ready", next: "ready" };

export const STATES = {
  loading: { loaded: "ready" },
  ready: {
    ...MOVING,
    record: "opening", again: "opening", retry: "saving", keep: "choosing", choose: "choosing",
    play: "ready", hear: "ready", download: "ready", example: "ready", lost: "ready", failed: "ready",
  },
  opening: { opened: "recording", changed: "ready", failed: "ready" },
  recording: { record: "stopping", lost: "saving" },
  stopping: { stopped: "saving", lost: "saving" },
  // The take is safe in the outbox, so the speaker need not wait for the verdict.
  saving: { ...MOVING, play: "saving", judged: "ready", failed: "ready" },
  choosing: { judged: "ready", failed: "ready" },
};
