// The explorer's controls. Names and messages reach the page only as text.
"use strict";
(() => {
  const $ = (id) => document.getElementById(id);
  const data = JSON.parse($("replays").textContent);
  const count = (number) => number.toLocaleString("en-US");
  const bytes = (number) => `${count(number)} byte${number === 1 ? "" : "s"}`;
  const address = (block) => "heap+0x" + block.offset.toString(16);
  let replay = null, index = 0, blocks = [], grid = null, timer = 0;

  function describeRequest({ done, line, placed, freed, exact }) {
    if (done === 0) return "Before the first request";
    const where = `Request ${count(done)} of ${count(replay.trace.requests)}, line ${line}`;
    if (placed) {
      const at = placed.size > 0 ? ` at ${address(placed)}` : "";
      return `${where}: ${placed.call} id ${placed.id}, ${bytes(placed.size)}${at}`;
    }
    if (freed) return `${where}: free id ${freed.id}, ${bytes(freed.size)}`;
    return exact ? `${where}: no block changes` : where;
  }

  function describeTotals({ payload, held: heap }) {
    const share = heap > 0 ? ` (${((100 * payload) / heap).toFixed(1)}%)` : "";
    return `Live payload ${bytes(payload)} in a heap of ${bytes(heap)}${share}`;
  }

  function describeFailure({ failure, failedLine }) {
    return `Failed${failedLine ? ` at line ${failedLine}` : ""}: ${failure.split("\n")[0]}`;
  }

  function describeLimits({ take, script }) {
    const sentences = [];
    if (take.failure && !take.stopped)
      sentences.push("This is the checked pass, which was sound; a timed one failed.");
    if (take.slices) {
      const spans = script.windows.map((w) => `${count(w.from)} to ${count(w.to)}`).join(" and ");
      sentences.push(`The report has no room for every request. It steps through ${spans};`,
                     "elsewhere it jumps, and shades the heap by how full it is.");
    }
    if (take.holes && take.changes === undefined)
      sentences.push("Its heap has too many holes to draw, so they are shown and counted as heap.");
    if (script.changesOnly)
      sentences.push("Only blocks that come or go during those steps are drawn; the rest are",
                     "shaded as at the nearest jump.");
    return sentences.join(" ");
  }

  function show(wanted) {
    const last = replay.stops.length - 1;
    index = Math.min(Math.max(wanted, 0), last);
    const stop = replay.stops[index], failing = replay.take.stopped && index === last;
    blocks = replay.liveAt(stop);
    $("position").value = stop.done;
    $("request").textContent = describeRequest(stop);
    $("position").setAttribute("aria-valuetext", $("request").textContent);
    $("totals").textContent = describeTotals(stop);
    $("diagnosis").textContent = failing ? describeFailure(replay.take) : "";
    $("tip").hidden = true;
    grid = Paint.heap($("heap"), replay, stop, blocks, failing ? replay.take.culprit : undefined);
    Paint.timeline($("timeline"), replay, stop);
    if (index === last) pause();
  }

  const seek = (done) => show(Replay.nearest(replay.stops, done));

  function pause() {
    clearInterval(timer);
    timer = 0;
    $("play").textContent = "Play";
  }

  // Any trace takes about twenty seconds, unless that is under two requests a second.
  function play() {
    const stops = replay.stops.length, stride = Math.ceil(stops / 500);
    if (index === stops - 1) show(0);
    timer = setInterval(() => show(index + stride), Math.min((20000 * stride) / stops, 500));
    $("play").textContent = "Pause";
  }

  // Opens the chosen replay at a moment; by default, its failure or else its peak.
  function load(done) {
    const trace = data.traces[$("trace").selectedIndex];
    const take = data.takes[$("allocator").selectedIndex * data.traces.length + $("trace").selectedIndex];
    pause();
    replay = take.absent ? null : new Replay(trace, take);
    $("player").hidden = !replay;
    $("notice").textContent = replay ? describeLimits(replay) : `No heap to show: ${take.absent}.`;
    if (!replay) return;
    $("position").max = take.done;
    $("failure").hidden = !take.stopped;
    $("culprit-key").hidden = !take.culprit;
    $("peak").disabled = trace.peak > take.done;
    seek(done ?? (take.stopped ? take.done : trace.peak));
  }

  function loadTake(number) {
    $("allocator").selectedIndex = Math.floor(number / data.traces.length);
    $("trace").selectedIndex = number % data.traces.length;
    load();
  }

  function point(event) {
    const box = $("heap").getBoundingClientRect(), tip = $("tip");
    const x = event.clientX - box.left, y = event.clientY - box.top;
    const block = grid.blockAt(blocks, x, y);
    tip.hidden = !block;
    if (!block) return;
    tip.textContent =
      `id ${block.id}: ${bytes(block.size)} at ${address(block)}\n${block.call} at line ${block.line}`;
    tip.style.left = Math.max(Math.min(x + 12, box.width - tip.offsetWidth), 0) + "px";
    tip.style.top = y + 16 + "px";
  }

  function drag(event) {
    if (!(event.buttons & 1)) return;
    const box = $("timeline").getBoundingClientRect();
    if (event.type === "pointerdown") {
      $("position").focus({ preventScroll: true });
      if (event.isTrusted) $("timeline").setPointerCapture(event.pointerId);
    }
    event.preventDefault();
    seek(((event.clientX - box.left) / box.width) * replay.take.done);
  }

  // Left and right step from anywhere on the page that has no use of its own for them.
  function press(event) {
    const inPlayer = $("player").contains(event.target), onSlider = event.target === $("position");
    if (!replay || event.altKey || event.ctrlKey || event.metaKey) return;
    if (!inPlayer && event.target !== document.body) return;
    const moves = { ArrowLeft: -1, ArrowRight: 1 };
    if (inPlayer) Object.assign(moves, { Home: -Infinity, End: Infinity });
    if (onSlider) Object.assign(moves, { ArrowDown: -1, ArrowUp: 1, PageDown: -100, PageUp: 100 });
    if (!moves[event.key]) return;
    event.preventDefault();
    show(index + moves[event.key] * (event.shiftKey ? 10 : 1));
  }

  const clicks = {
    first: () => show(0),
    back: () => show(index - 1),
    forward: () => show(index + 1),
    play: () => (timer ? pause() : play()),
    peak: () => seek(replay.trace.peak),
    failure: () => show(Infinity),
  };
  for (const [id, action] of Object.entries(clicks)) $(id).addEventListener("click", action);
  for (const button of document.querySelectorAll("[data-take]"))
    button.addEventListener("click", () => {
      loadTake(Number(button.dataset.take));
      $("explorer").scrollIntoView();
      $("position").focus({ preventScroll: true });
    });
  for (const type of ["pointerdown", "pointermove"]) {
    $("heap").addEventListener(type, point);
    $("timeline").addEventListener(type, drag);
  }
  $("heap").addEventListener("pointerleave", (event) => {
    if (event.pointerType !== "touch") $("tip").hidden = true;
  });
  $("position").addEventListener("input", () => seek(Number($("position").value)));
  // The moment is kept, so that two allocators can be compared at it.
  $("allocator").addEventListener("change", () => load(replay?.stops[index].done));
  $("trace").addEventListener("change", () => load());
  document.addEventListener("keydown", press);
  const redraw = () => replay && show(index);
  addEventListener("resize", redraw);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);

  for (const name of data.allocators) $("allocator").add(new Option(name));
  for (const trace of data.traces) $("trace").add(new Option(trace.name));
  loadTake(Math.max(data.takes.findIndex((take) => take.stopped), 0));
})();
