// A job's latest nodes, as heard from its socket: being bounded, decided, or decided and stored.
//
// A worker announces each decision at once, and stores it with the rest of its slice some seconds later. Only
// a stored node has a `number`. The database is the truth, so what a slice announced and never stored is dropped.

const MOST_KEPT = 400;

export class Decisions {
  #nodes = new Map(); // by path, oldest first
  #progress = null;

  // The nodes of a `brackets` message.
  hear(nodes) {
    for (const node of nodes) if (!this.#nodes.get(node.path)?.number) this.#append(node);
    this.#mend();
  }

  // A snapshot or a batch.
  store(progress) {
    this.#progress = progress;
    if (progress.type === "snapshot") this.#nodes.clear();
    for (const visit of progress.visits) {
      const heard = this.#nodes.get(visit.path);
      if (heard?.decision === visit.decision) this.#nodes.set(visit.path, { ...heard, ...visit });
      else this.#append(visit);
    }
    this.#mend();
  }

  find(path) {
    return this.#nodes.get(path);
  }

  get decided() {
    return [...this.#nodes.values()].filter((node) => node.decision);
  }

  get bounding() {
    return [...this.#nodes.values()].filter((node) => !node.decision);
  }

  get unstored() {
    return this.decided.filter((node) => !node.number);
  }

  // The stored counts by depth, with the unstored decisions added.
  get levels() {
    const levels = (this.#progress?.levels ?? []).map((counts) => ({ ...counts }));
    const add = (depth, key, count) => {
      while (levels.length <= depth) levels.push({});
      levels[depth][key] = (levels[depth][key] ?? 0) + count;
    };
    for (const { depth, decision } of this.unstored) {
      add(depth, decision, 1);
      add(depth, "open", -1);
      if (decision === "branched") add(depth + 1, "open", 2);
    }
    return levels;
  }

  // The job's counts, likewise.
  counted(job) {
    const { unstored } = this;
    const branched = unstored.filter(({ decision }) => decision === "branched").length;
    return { nodes: job.nodes + unstored.length, open: job.open + 2 * branched - unstored.length };
  }

  #append(node) {
    this.#nodes.delete(node.path);
    this.#nodes.set(node.path, node);
    if (this.#nodes.size > MOST_KEPT) this.#nodes.delete(this.#nodes.keys().next().value);
  }

  #mend() {
    const { batch, slices } = this.#progress ?? {};
    for (const node of this.#nodes.values()) {
      if (!node.number && slices && batch > node.since && !slices.includes(node.slice)) this.#nodes.delete(node.path);
    }
  }
}

// The server's folded tree, with later decisions drawn in where their nodes are in view.
export function grown(tree, decided) {
  const marks = new Map(tree.nodes.map((mark) => [mark.path, mark]));
  for (const { path, number, decision, bound } of decided) {
    if (marks.get(path)?.decision !== "open") continue;
    marks.set(path, { path, number, decision, bound });
    if (decision === "branched") for (const step of "LR") marks.set(path + step, { path: path + step, decision: "open" });
  }
  return [...marks.values()];
}
