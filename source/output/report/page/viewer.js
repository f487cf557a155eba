// The picture of the deformed bodies, with its controls.
'use strict';

// True scale if the displacement shows at that, or else a round factor that makes it show. A body
// that has drifted away is brought back into view.
function firstMagnification(relativeDisplacement) {
  if (relativeDisplacement > 1)
    return roundBelow(0.3 / relativeDisplacement);
  const wanted = 0.05 / relativeDisplacement;
  return wanted >= 2 && Number.isFinite(wanted) ? roundBelow(wanted) : 1;
}

class Viewer {
  constructor(section, data, layout, packed) {
    this.model = unpackModel(layout, packed, data.dimension);
    Object.assign(this, nameBodies(data.families, data.bodies.count));
    this.hidden = new Uint8Array(this.names.length);
    this.fields = [{title: 'von Mises stress', values: this.model.stresses},
      {title: 'displacement', values: this.model.travels}, {title: 'body'}];
    this.field = this.fields[0];
    this.scene = {magnification: firstMagnification(layout.displacement / this.model.size)};
    this.camera = new Camera(this.model);
    this.camera.reset(this.scene.magnification);
    this.painter = (data.dimension === 3 && WebglPainter.create(this.model)) ||
      new CanvasPainter(this.model);
    this.colourBar = element('div', {id: 'colour-bar'});
    section.append(element('div', {className: 'viewer'}, this.stage(), this.colourBar,
      this.panel()));
    this.showBodies();
    new ResizeObserver(() => this.draw()).observe(this.painter.canvas);
  }

  stage() {
    const {canvas} = this.painter;
    const readout = element('div', {id: 'readout'});
    const button = (label, title, action) => element('button', {title, onclick: () => {
      action();
      this.draw();
    }}, label);
    steerCamera(canvas, this.camera, () => this.draw());
    canvas.addEventListener('pointermove',
      event => readout.textContent = event.buttons ? '' : this.describe(this.pick(event)));
    canvas.addEventListener('pointerleave', () => readout.textContent = '');
    canvas.addEventListener('dblclick', event => {
      const hit = this.pick(event);
      if (hit)
        this.hide({first: this.model.bodies[hit.corners[0]], count: 1}, true);
    });
    const holder = element('div', {innerHTML: '<svg width="84" height="84" ' +
      'viewBox="-42 -42 84 84" font-size="12" text-anchor="middle"></svg>'});
    this.triad = holder.firstChild;
    const flat = this.model.dimension === 2 && this.camera.span[0] > 2.5 * this.camera.span[1];
    return element('div', {className: flat ? 'stage flat' : 'stage'}, canvas, readout, holder,
      element('div', {className: 'controls'},
        button('+', 'Zoom in', () => this.camera.zoomBy(1.4)),
        button('−', 'Zoom out', () => this.camera.zoomBy(1 / 1.4)),
        button('Reset', 'Reset the view', () => this.camera.reset(this.scene.magnification))));
  }

  panel() {
    const first = this.scene.magnification;
    const factor = element('output');
    const magnify = value => {
      this.scene.magnification = value;
      factor.textContent = `× ${formatted(value, 3)}`;
    };
    magnify(first);
    // The slider counts twentieths of the first magnification.
    const slider = element('input', {id: 'magnification', type: 'range', max: 80, value: 20,
      oninput: () => {
        magnify(first * slider.value / 20);
        this.draw();
      }});
    const trueScale = element('button', {onclick: () => {
      slider.value = 20 / first;
      magnify(1);
      this.draw();
    }}, 'True scale');
    this.ceiling = element('input', {id: 'ceiling', type: 'range', min: -2, max: 0, step: 0.02,
      value: 0, oninput: () => this.colour()});
    this.boxes = this.groups.map(group => element('input',
      {type: 'checkbox', onchange: event => this.hide(group, !event.target.checked)}));
    return element('div', {className: 'panel'},
      chooser('Colour by', this.fields.map(field => field.title), 0, index => {
        this.field = this.fields[index];
        this.colour();
      }),
      element('label', {}, 'Top of the colour bar', this.ceiling),
      element('label', {}, element('span', {}, 'Magnification', factor), slider), trueScale,
      element('div', {}, element('h3', {}, 'Bodies'), element('div', {id: 'shown-bodies'},
        ...this.groups.map(({label}, index) =>
          element('label', {title: label}, this.boxes[index], ' ', label)))));
  }

  hide({first, count}, hidden) {
    this.hidden.fill(hidden, first, first + count);
    this.showBodies();
  }

  showBodies() {
    this.groups.forEach(({first, count}, index) => {
      const states = this.hidden.subarray(first, first + count);
      this.boxes[index].checked = !states.includes(1);
      this.boxes[index].indeterminate = states.includes(0) && states.includes(1);
    });
    this.scene.triangles = this.model.triangles.filter(
      vertex => !this.hidden[this.model.bodies[vertex]]);
    this.colour();
  }

  // The colours run from zero to the largest value in the bodies that are shown.
  colour() {
    const {values} = this.field;
    const {bodies} = this.model;
    this.ceiling.disabled = !values;
    if (values) {
      const top = 10 ** this.ceiling.value * values.reduce(
        (most, value, vertex) => this.hidden[bodies[vertex]] ? most : Math.max(most, value), 0);
      this.scene.levels = new Float32Array(values.map(value => value / (top || 1)));
      fillColourBar(this.colourBar, top, this.ceiling.value < 0);
    } else {
      this.scene.levels = new Float32Array(bodies).map(levelOfBody);
      this.colourBar.replaceChildren();
    }
    this.draw();
  }

  draw() {
    const {canvas} = this.painter;
    // More pixels than the screen has smooth the edges.
    const density = Math.min(2, 1.5 * devicePixelRatio);
    this.painter.paint(this.scene, this.camera, Math.ceil(density * canvas.clientWidth) || 1,
      Math.ceil(density * canvas.clientHeight) || 1);
    const [right, down] = this.camera.directions();
    this.triad.innerHTML = AXES.slice(0, this.model.dimension).map((name, axis) =>
      `<path d="M0 0L${26 * right[axis]} ${26 * down[axis]}" stroke="#5d6b7a"/>` +
      `<text x="${34 * right[axis]}" y="${34 * down[axis] + 4}" fill="#5d6b7a">${name}</text>`)
      .join('');
  }

  pick(event) {
    const {left, top, width, height} = this.painter.canvas.getBoundingClientRect();
    return this.camera.pick(this.scene, width, height, event.clientX - left, event.clientY - top);
  }

  describe(hit) {
    if (!hit)
      return '';
    const name = this.names[this.model.bodies[hit.corners[0]]];
    const {title, values} = this.field;
    return !values ? name : `${name}: ${title} ` + formatted(hit.corners.reduce(
      (sum, corner, index) => sum + hit.weights[index] * values[corner], 0), 3);
  }
}

function addPicture(data, layout, packed) {
  if (!layout) {
    if (data.bodies.count > 0)
      document.querySelector('main').append(
        note('There is no picture of the bodies, since Output/Fields is false.'));
    return;
  }
  const section = addSection('picture', 'Deformed bodies');
  const {painter} = new Viewer(section, data, layout, packed);
  section.append(note([
    data.dimension === 3 ? 'Drag to turn, with Shift to move,' : 'Drag to move,',
    'scroll to zoom, and double-click a body to hide it.',
    'Stress is averaged at the nodes. Magnified bodies may seem to overlap.',
    layout.reduced_from ? `The picture is reduced from ${whole(layout.reduced_from)} to ` +
      `${whole(layout.triangles)} triangles; solution.pvd has every cell.` : '',
    data.dimension === 3 && painter instanceof CanvasPainter
      ? 'WebGL is not available, so the picture may turn slowly.' : '',
  ].join(' ')));
}
