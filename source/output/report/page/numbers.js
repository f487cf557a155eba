// How numbers are written, and the round ones that mark a scale.
'use strict';

function scientific(value) {
  return value.toExponential().replace('e+', 'e');
}

function formatted(value, digits = 5) {
  if (Array.isArray(value))
    return value.map(part => formatted(part, digits)).join(Array.isArray(value[0]) ? '\n' : ',  ');
  if (typeof value !== 'number')
    return String(value ?? '–');
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size === 0 || (size >= 1e-3 && size < 1e5)
    ? String(rounded) : scientific(rounded);
}

function whole(value) {
  return value.toLocaleString('en-US');
}

function percent(value) {
  return `${formatted(100 * value, 3)}%`;
}

function counted(count, one, many = `${one}s`) {
  return `${whole(count)} ${count === 1 ? one : many}`;
}

// A number, or a vector's length.
function magnitude(value) {
  return Array.isArray(value) ? Math.hypot(...value.flat()) : value;
}

// The largest of 1, 2, 5, 10, 20, ... or their fractions that does not exceed `value`.
function roundBelow(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * [5, 2, 1].find(digit => digit === 1 || digit * decade <= value);
}

// Evenly spaced, from below `low` to above `high`.
function roundMarks(low, high, smallestStep = 0) {
  const step = Math.max(smallestStep, roundBelow((high - low) / 3.5));
  const first = Math.floor(low / step);
  return Array.from({length: Math.ceil(high / step) - first + 1},
    (unused, index) => Number(((first + index) * step).toPrecision(12)));
}

// A function that writes all of a scale's marks in one notation.
function markWriter(marks, logarithmic = false) {
  const largest = Math.max(...marks.map(Math.abs));
  const plain = largest < 1e6 && (logarithmic ? marks[0] : largest) >= 1e-3;
  return mark => plain || mark === 0 ? String(mark) : scientific(mark);
}
