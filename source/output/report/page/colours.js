// The colours of the picture, and the bar that explains them.
'use strict';

// The levels from 0 to 1 go from dark to light, so that their order survives colour blindness and
// grey print. A tail at each end holds the few values beyond them, up to the peak.
const TAIL = 0.25;
const RAMP_STOPS = [[-TAIL, [226, 120, 226]], [-TAIL / 2, [132, 44, 160]], [0, [38, 44, 122]],
  [0.2, [36, 104, 184]], [0.4, [34, 160, 176]], [0.6, [112, 200, 124]], [0.8, [226, 220, 72]],
  [1, [255, 244, 176]], [1 + TAIL / 3, [250, 150, 60]], [1 + TAIL, [176, 16, 40]]];
const RAMP_SIZE = 512;

// The main range may end this many powers of ten below the peak, in such steps.
const RANGE_DECADES = 2;
const RANGE_STEP = 0.02;

// Of the bodies behind which interfaces are shown.
const GHOST_COLOUR = [232, 236, 241];

function colourAt(level) {
  const next = Math.max(1, RAMP_STOPS.findIndex(([place]) => place >= Math.min(level, 1 + TAIL)));
  const [[from, first], [to, second]] = RAMP_STOPS.slice(next - 1);
  return first.map((channel, index) =>
    Math.round(channel + (second[index] - channel) * (level - from) / (to - from)));
}

// Red, green, blue and alpha bytes for RAMP_SIZE even levels, with both tails.
const RAMP = Uint8Array.from(Array.from({length: RAMP_SIZE}, (unused, index) =>
  [...colourAt(index / (RAMP_SIZE - 1) * (1 + 2 * TAIL) - TAIL), 255]).flat());

// Steps of the golden ratio keep bodies with near numbers far apart on the ramp.
function levelOfBody(body) {
  return (0.2 + 0.618034 * body) % 1;
}

function levelOfStatus(status) {
  return [0.15, 0.58, 1 + TAIL / 3, 0.9][status];
}

// From `low` to `high`. Values whose size is beyond 10^power of the peak's go into the tails.
class ColourScale {
  constructor(low, high, power) {
    const limit = power < 0
      ? Number((10 ** power * Math.max(-low, high)).toPrecision(2)) : Infinity;
    Object.assign(this, {low, high, bottom: Math.max(low, -limit), top: Math.min(high, limit)});
    this.width = this.top - this.bottom || 1;
    // What shrinks each tail to its length.
    this.squeeze = [this.bottom - low, high - this.top].map(
      length => length > 0 ? TAIL * this.width / length : 0);
  }

  // Before the tails are squeezed, so that it can be interpolated.
  level(value) {
    return (value - this.bottom) / this.width;
  }
}

function squeezed(level, [below, above]) {
  return level < 0 ? Math.max(-TAIL, level * below)
    : Math.min(level, 1 + Math.min(TAIL, (Math.max(1, level) - 1) * above));
}

function fillColourBar(bar, scale) {
  const {low, high, bottom, top, squeeze} = scale;
  const [first, last] = [low < bottom ? -TAIL : 0, high > top ? 1 + TAIL : 1];
  const height = level => 100 * (level - first) / (last - first);
  const ramp = element('div', {className: 'ramp'});
  ramp.style.background = `linear-gradient(to top, ${RAMP_STOPS.map(
    ([level, colour]) => `rgb(${colour}) ${height(level)}%`)})`;
  const write = markWriter([low, high]);
  const taken = [];
  // The ends come first, and a mark that has no room is left out.
  for (const mark of [high, low, top, bottom, ...top > bottom ? roundMarks(bottom, top) : []]) {
    const place = height(squeezed(scale.level(mark), squeeze));
    if (mark < low || mark > high || (mark !== high && mark > top) ||
        (mark !== low && mark < bottom) || taken.some(other => Math.abs(other - place) < 4))
      continue;
    taken.push(place);
    ramp.append(element('span', {style: `bottom: ${place}%`},
      write(Number(mark.toPrecision(mark === high ? 5 : 3)))));
  }
  bar.replaceChildren(ramp);
}

function fillLegend(bar, {classes = [], level}) {
  bar.replaceChildren(element('div', {className: 'legend'}, ...classes.map((name, index) =>
    element('div', {}, element('span', {style: `background: rgb(${colourAt(level(index))})`}),
      name))));
}
