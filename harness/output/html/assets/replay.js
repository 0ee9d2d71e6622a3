// One allocator's replay of one trace, unpacked from what harness/output/html/explorer_data.c writes. A moment is a
// count of requests done. A stop is a moment that can be shown: block by block if it lies in one of
// the script's windows, and otherwise as a shaded slice.
"use strict";
class Replay {
  static BASE = 45;
  static CALLS = ["malloc", "calloc", "memalign", "realloc", "realloc"];

  // `type` is Number, or BigInt for ids, which may have 63 bits.
  static unpack(text, type = Number) {
    const numbers = [], base = type(Replay.BASE);
    let number = type(0), weight = type(1);
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      const digit = code - 35 - (code > 60) - (code > 92);
      number += type(digit % Replay.BASE) * weight;
      weight *= base;
      if (digit < Replay.BASE) {
        numbers.push(number);
        number = type(0);
        weight = type(1);
      }
    }
    return numbers;
  }

  static steps(text, type = Number) {
    const one = type(1), two = type(2);
    return Replay.unpack(text, type).map((n) => (n % two ? -(n + one) / two : n / two));
  }

  // From pairs of differences, a map from each moment to its value.
  static changes(text) {
    const numbers = Replay.unpack(text), changes = new Map();
    for (let i = 0, done = 0, value = 0; i < numbers.length; i += 2)
      changes.set((done += numbers[i]), (value += numbers[i + 1]));
    return changes;
  }

  // The index of the item whose moment is closest, among items in order.
  static nearest(items, done) {
    let low = 0, high = items.length - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (done - items[middle].done > items[middle + 1].done - done) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  constructor(trace, take) {
    this.trace = trace;
    this.take = take;
    this.script = take.script || trace.script;
    this.slices = take.slices || [];
    this.blocks = this.readBlocks();
    const windows = this.script.windows;
    const outside = (slice) => windows.every((w) => slice.done < w.from || slice.done > w.to);
    this.stops = this.readWindows().concat(this.slices.filter(outside));
    this.stops.sort((a, b) => a.done - b.done);
    this.changes = this.readChanges();
    let next = 0, held = 0;
    for (const stop of this.stops) {
      for (; this.changes?.[next]?.done <= stop.done; next++)
        held += this.changes[next].size * (this.changes[next].holds ? 1 : -1);
      stop.held = this.changes ? held : stop.heap;
    }
  }

  // What the allocator came to hold and gave back, in order; null unless its heap has holes.
  readChanges() {
    if (this.take.changes === undefined) return null;
    const numbers = Replay.unpack(this.take.changes), changes = [];
    for (let i = 0, done = 0; i < numbers.length; i += 3) {
      const [gap, offset, rest] = numbers.slice(i, i + 3);
      changes.push({ done: (done += gap), offset, size: Math.floor(rest / 2), holds: rest % 2 === 1 });
    }
    return changes;
  }

  readBlocks() {
    const fields = Replay.unpack(this.script.blocks), ids = Replay.steps(this.script.ids, BigInt);
    const unit = this.take.unit;
    let birth = 0, skipped = 0, id = 0n, end = 0;
    return Replay.steps(this.take.offsets).map((step, i) => {
      const [gap, life, size, rest] = fields.slice(4 * i, 4 * i + 4);
      const offset = end + step * unit;
      end = offset + Math.ceil(size / unit) * unit;
      birth += gap;
      skipped += Math.floor(rest / 8);
      id += ids[i];
      const call = Replay.CALLS[rest % 8];
      return { birth, death: birth + life, size, offset, id, call, line: birth + skipped };
    });
  }

  readWindows() {
    const born = new Map(this.blocks.map((block) => [block.birth, block]));
    const dead = new Map(this.blocks.map((block) => [block.death, block]));
    const growth = Replay.changes(this.take.growth), stops = [];
    let heap = 0;
    for (const stretch of this.script.windows) {
      const lines = Replay.changes(stretch.lines);
      let payload = stretch.payload, line = 0;
      for (let done = stretch.from; done <= Math.min(stretch.to, this.take.done); done++) {
        const placed = born.get(done), freed = dead.get(done);
        if (done > stretch.from) payload += (placed?.size ?? 0) - (freed?.size ?? 0);
        heap = growth.get(done) ?? heap;
        line = lines.get(done) ?? line + 1;
        stops.push({ done, line, payload, heap, placed, freed, exact: true });
      }
    }
    return stops;
  }

  liveAt(stop) {
    const isLive = (block) => block.birth <= stop.done && stop.done < block.death && block.size > 0;
    return stop.exact ? this.blocks.filter(isLive) : [];
  }

  // How full each bin of the heap is, from 0 to 1, where the blocks do not tell the whole story.
  shadesAt(stop) {
    if ((stop.exact && !this.script.changesOnly) || this.slices.length === 0) return [];
    const slice = this.slices[Replay.nearest(this.slices, stop.done)];
    return Replay.unpack(slice.bins).map((digit) => digit / (Replay.BASE - 1));
  }
}
