// The explorer's two canvases: the heap, wrapped into rows like text, and the timeline.
"use strict";
const Paint = (() => {
  const GUTTER = 64, MOST_ROWS = 24, ROW_GAP = 4, EDGE = 3;
  const ink = (name) => getComputedStyle(document.body).getPropertyValue("--ink-" + name);

  function sizeText(bytes) {
    const power = bytes < 1024 ? 0 : Math.floor(Math.log2(bytes) / 10);
    const unit = power ? "KMGTPE"[power - 1] + "iB" : "B";
    return `${Number((bytes / 1024 ** power).toPrecision(4))} ${unit}`;
  }

  // Clears the canvas, and gives a context that draws in CSS pixels.
  function begin(canvas, height) {
    canvas.style.height = height + "px";
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "11px system-ui, sans-serif";
    pen.textBaseline = "middle";
    return pen;
  }

  // The rows are those of the final heap, so that nothing moves as it grows.
  class Grid {
    constructor(canvas, heap) {
      this.rowBytes = 128;
      while (this.rowBytes * MOST_ROWS < heap) this.rowBytes *= 2;
      this.rows = Math.max(Math.ceil(heap / this.rowBytes), 1);
      this.pitch = this.rows <= 8 ? 34 : 19;
      this.height = this.rows * this.pitch + 2 * EDGE;
      this.perByte = Math.max(canvas.clientWidth - GUTTER - EDGE, 1) / this.rowBytes;
    }

    // Calls visit(x, y, width, height) for each row that the bytes touch.
    pieces(offset, size, visit) {
      const end = Math.min(offset + size, this.rows * this.rowBytes);
      for (let at = offset; at < end; ) {
        const row = Math.floor(at / this.rowBytes), next = Math.min((row + 1) * this.rowBytes, end);
        visit(GUTTER + (at % this.rowBytes) * this.perByte, EDGE + row * this.pitch,
              (next - at) * this.perByte, this.pitch - ROW_GAP);
        at = next;
      }
    }

    // The nearest block within two pixels, so that the thinnest can be pointed at.
    blockAt(blocks, x, y) {
      const row = Math.floor((y - EDGE) / this.pitch);
      const offset = row * this.rowBytes + (x - GUTTER) / this.perByte;
      let best = null, least = 2 / this.perByte;
      for (const block of x >= GUTTER ? blocks : []) {
        const distance = Math.max(block.offset - offset, offset - block.offset - block.size, 0);
        if (distance < least) [best, least] = [block, distance];
      }
      return best;
    }
  }

  function paintBlocks(pen, grid, blocks) {
    pen.fillStyle = ink("payload");
    for (const block of blocks)
      grid.pieces(block.offset, block.size, (x, y, w, h) => pen.fillRect(x, y, w - (w > 5), h));
  }

  function paintIds(pen, grid, blocks) {
    pen.fillStyle = ink("paper");
    pen.textAlign = "center";
    for (const block of blocks)
      grid.pieces(block.offset, block.size, (x, y, w, h) => {
        const text = w > 16 && String(block.id);
        if (text && pen.measureText(text).width + 6 < w) pen.fillText(text, x + w / 2, y + h / 2 + 1);
      });
  }

  // An outline, wide enough to be seen however small the block is.
  function mark(pen, grid, block, { stroke, fill, dash = [], stripes = false }) {
    if (!block) return;
    pen.setLineDash(dash);
    pen.lineWidth = 2;
    pen.strokeStyle = ink(stroke);
    pen.fillStyle = ink(fill || stroke);
    grid.pieces(block.offset, block.size, (x, y, w, h) => {
      const width = Math.max(w, 4);
      if (fill) pen.fillRect(x, y, width, h);
      for (let at = 0; stripes && at + 2 < width; at += 5) pen.fillRect(x + at, y, 2, h);
      pen.strokeRect(x - 1, y - 1, width + 2, h + 2);
    });
  }

  // Returns the grid, which knows what is where.
  function heap(canvas, replay, stop, blocks, culprit) {
    const reach = culprit ? culprit.offset + Math.min(culprit.size, replay.take.heap + 128) : 0;
    const grid = new Grid(canvas, Math.max(replay.take.heap, reach));
    const pen = begin(canvas, grid.height), fill = (...box) => pen.fillRect(...box);
    pen.fillStyle = ink("faint");
    pen.textAlign = "right";
    for (let row = 0; row < grid.rows; row++)
      pen.fillText(sizeText(row * grid.rowBytes), GUTTER - 7, EDGE + (row + 0.5) * grid.pitch - 1);
    pen.fillStyle = ink("free");
    for (const change of replay.changes ?? [{ done: 0, offset: 0, size: stop.heap, holds: true }])
      if (change.done <= stop.done)
        grid.pieces(change.offset, change.size, change.holds ? fill : (...box) => pen.clearRect(...box));
    pen.fillStyle = ink("payload");
    replay.shadesAt(stop).forEach((shade, bin) => {
      const offset = bin * replay.take.binBytes;
      pen.globalAlpha = shade;
      grid.pieces(offset, Math.min(replay.take.binBytes, stop.heap - offset), fill);
    });
    pen.globalAlpha = 1;
    paintBlocks(pen, grid, blocks);
    if (!culprit) { // or the last sound request would take the blame
      mark(pen, grid, stop.freed, { stroke: "text", dash: [4, 3] });
      mark(pen, grid, stop.placed, { stroke: "text", fill: "line2" });
    }
    paintIds(pen, grid, blocks);
    mark(pen, grid, culprit, { stroke: "failure", stripes: true });
    return grid;
  }

  // The highest of a field in each column of pixels, so that no peak is lost.
  function skyline(stops, field, column) {
    const heights = new Map();
    for (const stop of stops) {
      const x = Math.round(column(stop));
      heights.set(x, Math.max(heights.get(x) ?? 0, stop[field]));
    }
    return [...heights];
  }

  function timeline(canvas, replay, stop) {
    const height = 80, pen = begin(canvas, height), width = canvas.clientWidth;
    const column = (at) => (width * at.done) / Math.max(replay.take.done, 1);
    const level = (bytes) => height - ((height - 2) * bytes) / Math.max(replay.take.heap, 1);
    if (replay.skylines?.width !== width)
      replay.skylines = {
        width,
        free: skyline(replay.stops, "held", column),
        payload: skyline(replay.stops, "payload", column),
      };
    for (const name of ["free", "payload"]) {
      const points = replay.skylines[name];
      pen.beginPath();
      pen.moveTo(points[0][0], height);
      for (const [x, bytes] of points) pen.lineTo(x, level(bytes));
      pen.lineTo(points[points.length - 1][0], height);
      pen.fillStyle = ink(name);
      pen.fill();
    }
    const x = Math.min(Math.max(column(stop), 2), width - 2);
    pen.fillStyle = ink("paper");
    pen.fillRect(x - 2, 0, 4, height);
    pen.fillStyle = ink("text");
    pen.fillRect(x - 1, 0, 2, height);
  }

  return { heap, timeline };
})();
