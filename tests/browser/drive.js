// Works a report as a reader would, through events, and holds what it shows against the trace file.
"use strict";
(async () => {
  const $ = (id) => document.getElementById(id);
  const scene = $("trace-text").dataset.scene, verdicts = [];
  const lines = $("trace-text").textContent.split("\n"); // the first is empty, so line n is [n]
  const number = (text) => Number(text.replace(/,/g, ""));

  function check(what, found, expected = true) {
    const right = expected instanceof RegExp ? expected.test(found) : found === expected;
    verdicts.push(right ? `ok ${scene}: ${what}` : `FAIL ${scene}: ${what}: ${found}, not ${expected}`);
  }

  const said = () => $("request").textContent;
  const position = () => Number($("position").value);
  const picture = () => $("heap").toDataURL();
  const column = (index) =>
    [...document.querySelector("table").tBodies[0].rows].map((row) => row.cells[index].textContent);

  function press(key, more = {}) {
    $("position").dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, ...more }));
  }

  function set(id, value, event) {
    $(id).value = value;
    $(id).dispatchEvent(new Event(event));
  }

  function pointAt(id, type, x, y) {
    const box = $(id).getBoundingClientRect();
    const where = { clientX: box.left + x, clientY: box.top + y, buttons: 1 };
    $(id).dispatchEvent(new PointerEvent(type, where));
  }

  function sortBy(title) {
    const titles = [...document.querySelectorAll("table th")];
    const cell = titles.find((th) => th.textContent === title);
    cell.querySelector("button").click();
    return column(cell.cellIndex);
  }

  // Every tip that pointing along the heap's rows brings up.
  function tips(rows) {
    const found = new Set();
    for (let y = 10; y < rows * 19; y += 19)
      for (let x = 66; x < $("heap").clientWidth; x += 23) {
        pointAt("heap", "pointermove", x, y);
        if (!$("tip").hidden) found.add($("tip").textContent);
      }
    return [...found];
  }

  // The live payload after each line of the trace, and the line of each request.
  function simulate() {
    const sizes = new Map(), payloads = [], requestLines = [0];
    let live = 0;
    lines.forEach((line, at) => {
      const words = line.split(" ");
      if (/^[a-z] /.test(line)) requestLines.push(at);
      if (/^[acmrf] /.test(line)) {
        const size = words[0] === "f" ? 0 : Number(words.at(-1));
        live += size - (sizes.get(words[1]) ?? 0);
        sizes.set(words[1], size);
      }
      payloads.push(live);
    });
    return { payloads, requestLines, peak: payloads.reduce((a, b) => Math.max(a, b)) };
  }

  const truth = simulate();
  const payload = () => number(/payload ([\d,]+)/.exec($("totals").textContent)[1]);

  function isLineOf(line, id, size) {
    const words = lines[line].split(" ");
    return words[1] === id && (size === undefined || Number(words.at(-1)) === number(size));
  }

  function agreesWithTrace() {
    const line = Number(/line (\d+)/.exec(said())[1]);
    const [, call, id, size] = /: (\w+) id (\d+), ([\d,]+)/.exec(said()) ?? [];
    return line === truth.requestLines[position()] && payload() === truth.payloads[line] &&
           (!call || isLineOf(line, id, call === "free" ? undefined : size));
  }

  function checkSteps(what, key, steps) {
    const start = position();
    let agreed = 0;
    for (let i = 0; i < steps; i++) {
      press(key);
      agreed += agreesWithTrace();
    }
    check(`${what}: each step is one request`, Math.abs(position() - start), steps);
    check(`${what}: each is as the trace has it`, agreed, steps);
  }

  function checkTips() {
    const found = tips(8).map((tip) => /^id (\d+): ([\d,]+) .*\n.* line (\d+)$/.exec(tip));
    check("blocks can be pointed at", found.length > 10);
    check("tips are as the trace has them", found.every(([, id, size, at]) => isLineOf(at, id, size)));
  }

  const scenes = {
    async small() {
      check("the name is text", $("trace").options[0].text, /^"`id`'<script>alert\(1\)<!--<img /);
      check("and made no element", document.images.length, 0);
      check("it opens at the failure", $("diagnosis").textContent, /line 3: malloc\(32\).*overlaps/);
      set("allocator", "bump", "change");
      check("another allocator keeps the moment", said(), /^Request 1 of 7, line 2: malloc id 7, 100/);
      check("and has no failure", $("failure").hidden);
      press("ArrowRight");
      check("a long id is exact", said(), /id 9223372036854775807, 32 bytes at heap\+0x70$/);
      const before = picture();
      $("forward").click();
      check("lines skip blanks", said(), /line 5: realloc id 7, 300 bytes at heap\+0x90$/);
      check("the picture changes", picture() !== before);
      $("back").click();
      check("and changes back", picture() === before);
      check("the tip", tips(1)[0], "id 7: 100 bytes at heap+0x0\nmalloc at line 2");
      press("End");
      press("ArrowRight");
      check("the end holds", said(), "Request 7 of 7, line 9: free id 7, 300 bytes");
      press("Home");
      check("so does the start", said(), "Before the first request");
      $("play").click();
      await new Promise((resolve) => setTimeout(resolve, 5000));
      check("play runs to the end", `${position()} ${$("play").textContent}`, "7 Play");
      set("allocator", "libc", "change");
      check("libc has no heap", $("player").hidden && $("notice").textContent, /No heap/);
      document.querySelector("[data-take]").click();
      check("a failure's button opens it", $("allocator").value, "overlaps");
      press("Home");
      $("failure").click();
      check("and Failure returns to it", $("diagnosis").textContent, /overlaps/);
    },

    mixed() {
      check("names sort", sortBy("allocator").join(), "bump,explicit-lifo,implicit-first,libc");
      check("and reverse", sortBy("allocator").join(), "libc,implicit-first,explicit-lifo,bump");
      sortBy("utilization");
      check("the best first", column(0).join(), "implicit-first,explicit-lifo,bump,libc");
      check("no figure stays last", sortBy("utilization").at(-1), "-");
      check("MiB is more than KiB", sortBy("heap").join(), /^[\d.]+ MiB,.*KiB,-$/);
      set("allocator", "explicit-lifo", "change");
      check("it opens at the peak", payload(), truth.peak);
      checkTips();
      checkSteps("after the peak", "ArrowRight", 150);
      set("position", 9000, "input");
      press("ArrowLeft", { shiftKey: true });
      check("the slider, and Shift", position(), 8990);
      pointAt("timeline", "pointermove", $("timeline").getBoundingClientRect().width / 4, 20);
      check("dragging", Math.abs(position() - 4000) < 20 && agreesWithTrace());
      $("peak").click();
      check("Peak", payload(), truth.peak);
      check("light", getComputedStyle(document.body).backgroundColor, "rgb(255, 255, 255)");
    },

    phone() {
      const root = document.documentElement, dark = "rgb(20, 24, 29)";
      root.style.width = "320px"; // narrower than a window can be made
      dispatchEvent(new Event("resize"));
      check("nothing is wider than the screen", document.body.scrollWidth <= 320);
      check("the page is dark", getComputedStyle(document.body).backgroundColor, dark);
      check("and its charts", getComputedStyle(document.querySelector("svg rect")).fill, dark);
    },

    long() {
      check("it says what is left out", $("notice").textContent, /no room for every request/);
      check("it opens at the failure", $("diagnosis").textContent, /^Failed at line \d+: /);
      checkSteps("before the failure", "ArrowLeft", 30);
      set("allocator", "explicit-lifo", "change");
      $("peak").click();
      check("the peak is kept", payload(), truth.peak);
      checkTips();
      checkSteps("before the peak", "ArrowLeft", 30);
      for (const done of [10000, 300000, 590000]) {
        set("position", done, "input");
        check(`a jump near ${done}`, Math.abs(position() - done) < 3000 && agreesWithTrace());
      }
    },

    crowded() {
      check("it says what is left out", $("notice").textContent, /Only blocks that come or go/);
      check("the peak is kept", payload(), truth.peak);
      checkSteps("after the peak", "ArrowRight", 10);
    },
  };

  await scenes[scene]();
  verdicts.push(`ok ${scene} ran to its end`);
  const output = document.body.appendChild(document.createElement("pre"));
  output.textContent = verdicts.map((text) => `\nverdict: ${text.replace(/\n/g, " ")}`).join("") + "\n";
})();
