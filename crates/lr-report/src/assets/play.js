"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  if (!byId("positions")) return;
  const positions = JSON.parse(byId("positions").textContent);
  const isPhilosophers = byId("play").dataset.philosophers === "true";
  const drawn = (selector) => byId("table").querySelectorAll(selector);
  const path = [0];
  const here = () => positions[path.at(-1)];
  const holds = (state, side) => isPhilosophers && ["P", "C", "EF", "S" + side, "D" + side, "ES" + side].includes(state);

  const LINE = 16;
  // A round can have very many outcomes.
  const MOST_LISTED = 4;

  function write(label, text) {
    const lines = text.split("\n").map((line, i, all) => {
      const span = document.createElementNS(label.namespaceURI, "tspan");
      span.setAttribute("x", label.getAttribute("x"));
      span.setAttribute("y", Number(label.getAttribute("y")) + LINE * (i - (all.length - 1) / 2));
      span.textContent = line;
      return span;
    });
    label.replaceChildren(...lines);
  }

  function draw({ states, owing, mover, movers = [mover], globals, forks = [], held = [] }) {
    const isHeld = (tie) => held.some(([process, side]) => 2 * process + side === tie) || holds(states[tie >> 1], "<>"[tie % 2]);
    drawn(".state").forEach((label, i) => (label.textContent = states[i]));
    drawn(".stored").forEach((label, i) => write(label, forks[i] ?? ""));
    drawn(".seat").forEach((seat, i) => seat.classList.toggle("moving", movers.includes(i)));
    if (globals) byId("globals").textContent = globals;
    drawn(".debt").forEach((dot, i) => dot.classList.toggle("owed", owing.includes(i)));
    drawn(".tie").forEach((tie, i) => tie.classList.toggle("held", isHeld(i)));
    drawn(".fork").forEach((fork, i) => fork.classList.toggle("held", drawn(`.tie.held[data-fork="${i}"]`).length > 0));
  }

  function philosophersDeed(from, to) {
    const side = from.endsWith("<") ? "left" : "right";
    const deeds = {
      R: "gets hungry",
      F: "flips",
      W: from === to ? `finds its ${side} fork taken` : `takes its ${side} fork`,
      S: to === "P" ? "takes its second fork" : "finds its second fork taken",
      D: "puts its fork back",
      P: "starts to eat",
      C: "stops eating",
      EF: "puts one fork back",
      ES: "puts its last fork back",
      ER: "goes back to thinking",
    };
    return deeds[from.replace(/[<>]/, "")];
  }

  function story({ states, mover, next, chance, hoped, event, deed: told, outcomes = ["left", "right"] }) {
    if (next.length === 0) return event ?? (chance === "1" ? "The target is reached in time." : "Time has run out.");
    const again = path.indexOf(path.at(-1)) < path.length - 1 ? "Play has been here before, and can go round again. " : "";
    if (mover === null) return again + "Nobody owes a step, so time passes.";
    const [from, to] = [states[mover], positions[next[hoped]].states[mover]];
    const deed = told ?? (isPhilosophers ? `Philosopher ${mover} ${philosophersDeed(from, to)}.` : `Process ${mover} takes its step ${event}.`);
    if (next.length === 1) return again + deed;
    const leaves = next.map((position, i) => `${outcomes[i]} leaves ${positions[position].chance}`);
    const isListed = chance && !(told && next.length > MOST_LISTED);
    return `${again}${deed} ${isListed ? `The outcome ${leaves.join(", and ")}. ` : ""}The adversary hopes for ${outcomes[hoped]}.`;
  }

  // A draw may have more than two outcomes, so each visit takes the next of the others.
  const visits = new Map();
  function otherOutcome() {
    const others = here().next.filter((_, i) => i !== here().hoped);
    const count = visits.get(here()) ?? 0;
    visits.set(here(), count + 1);
    return others[count % others.length];
  }

  const actions = {
    back: { key: "ArrowLeft", can: () => path.length > 1, run: () => path.pop() },
    next: { key: "ArrowRight", can: () => here().next.length > 0, run: () => path.push(here().next[here().hoped]) },
    other: { key: "o", can: () => here().next.length > 1, run: () => path.push(otherOutcome()) },
    restart: { key: "Home", can: () => path.length > 1, run: () => path.splice(1) },
  };

  function show() {
    draw(here());
    byId("clock").textContent = here().ticks + path.slice(0, -1).filter((position) => positions[position].takes_time).length;
    byId("chance").textContent = here().chance;
    byId("chance").previousElementSibling.hidden = !here().chance;
    byId("story").textContent = story(here());
    // A disabled button would drop the keyboard's focus.
    for (const [id, action] of Object.entries(actions)) byId(id).setAttribute("aria-disabled", !action.can());
  }

  function perform(action) {
    if (action.can()) action.run();
    show();
  }

  for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", () => perform(action));
  document.addEventListener("keydown", (event) => {
    const action = Object.values(actions).find(({ key }) => key.toLowerCase() === event.key.toLowerCase());
    if (!action || event.altKey || event.ctrlKey || event.metaKey || event.target.closest(".scroll")) return;
    if (event.target.closest("#play")) event.preventDefault();
    perform(action);
  });
  show();
})();
