// The colours of the picture.
'use strict';

// From dark to light throughout, so that the order survives colour blindness and grey print.
const RAMP_STOPS = [[38, 44, 122], [36, 104, 184], [34, 160, 176], [112, 200, 124],
  [226, 220, 72], [255, 244, 176]];
const RAMP_SIZE = 256;

// Red, green, blue and alpha bytes for each of RAMP_SIZE levels.
const RAMP = Uint8Array.from({length: 4 * RAMP_SIZE}, (unused, index) => {
  const channel = index % 4;
  const place = (index >> 2) / (RAMP_SIZE - 1) * (RAMP_STOPS.length - 1);
  const stop = Math.min(Math.floor(place), RAMP_STOPS.length - 2);
  return channel === 3 ? 255 : Math.round(RAMP_STOPS[stop][channel] * (stop + 1 - place) +
    RAMP_STOPS[stop + 1][channel] * (place - stop));
});

// Steps of the golden ratio keep bodies with near numbers far apart on the ramp.
function levelOfBody(body) {
  return (0.2 + 0.618034 * body) % 1;
}

function fillColourBar(bar, top, clipped) {
  const ramp = element('div', {className: 'ramp'});
  ramp.style.background = `linear-gradient(to top, ${RAMP_STOPS.map(stop => `rgb(${stop})`)})`;
  const marks = top > 0 ? roundMarks(0, top).filter(mark => mark < 0.94 * top) : [];
  const write = markWriter([top]);
  const tick = (share, label) => ramp.append(
    element('span', {style: `bottom: ${100 * share}%`}, label));
  marks.forEach(mark => tick(mark / top, write(mark)));
  tick(1, (clipped ? '≥ ' : '') + write(Number(top.toPrecision(3))));
  bar.replaceChildren(ramp);
}
