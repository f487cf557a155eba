// The lists, sliders and boxes that set what a Viewer shows, and the lines that tell of it.
'use strict';

// The `label` holds the `input`, and an `output` for its value in words.
function slider(title, id, properties, slide) {
  const input = element('input', {id, type: 'range', ...properties});
  input.oninput = () => slide(Number(input.value));
  const output = element('output', {id: `${id}-value`});
  return {input, output, label: element('label', {}, element('span', {}, title, output), input)};
}

class ViewerControls {
  constructor(viewer) {
    this.viewer = viewer;
    const last = viewer.layouts.length - 1;
    this.step = slider('Step', 'step', {max: last, value: last}, index => viewer.showStep(index));
    this.step.label.hidden = viewer.data.step_count < 2;
    this.range = slider('Main colours up to', 'ceiling',
      {min: -RANGE_DECADES, max: 0, step: RANGE_STEP}, power => {
        viewer.range = power;
        viewer.colour();
      });
    this.position = slider('Section at', 'section', {}, index => {
      viewer.plane = viewer.sectionsAlong(viewer.plane.axis)[index];
      viewer.arrange();
    });
    const fields = chooser('Colour by', viewer.fields.map(field => field.title), 0, index => {
      Object.assign(viewer, {field: viewer.fields[index], range: null});
      viewer.colour();
    });
    const axes = chooser('Section', ['none', ...AXES.map(axis => `across ${axis}`)], 0,
      index => viewer.cutAlong(index - 1));
    const grid = element('label', {}, element('input', {type: 'checkbox', onchange: event => {
      viewer.showsGrid = event.target.checked;
      viewer.arrange();
    }}), ' Grid');
    Object.assign(fields, {id: 'field'});
    Object.assign(axes, {id: 'section-axis', hidden: viewer.picture.sections.length === 0});
    Object.assign(grid, {id: 'grid', hidden: !viewer.data.grid});
    this.bar = element('div', {className: 'controls'}, fields, axes, grid);
    this.heading = element('h3');
    this.list = element('div', {id: 'shown-bodies'});
    this.panel = element('div', {className: 'panel'}, this.step.label, this.position.label,
      this.range.label, ...this.magnifier(), element('div', {}, this.heading, this.list));
    this.peakLine = element('p', {id: 'peak'});
    this.reducedLine = note('');
  }

  magnifier() {
    const {camera} = this.viewer;
    const first = camera.magnification;
    // The slider counts twentieths of the first magnification.
    const {input, output, label} = slider('Magnification', 'magnification', {max: 80, value: 20},
      count => magnify(first * count / 20));
    const tell = () => output.textContent = `× ${formatted(camera.magnification, 3)}`;
    const magnify = factor => {
      camera.magnification = factor;
      tell();
      this.viewer.draw();
    };
    tell();
    return [label, element('button', {onclick: () => {
      input.value = 20 / first;
      magnify(1);
    }}, 'True scale')];
  }

  refresh() {
    const {viewer} = this;
    const {field, scale, plane, picture: {layout}} = viewer;
    this.step.output.textContent = `${layout.step}, t = ${formatted(layout.time, 4)}` +
      (layout.converged ? '' : ', failed');
    this.range.label.hidden = Boolean(field.level);
    if (!field.level) {
      this.range.input.value = viewer.power;
      this.range.output.textContent = formatted(Math.max(-scale.bottom, scale.top), 3);
    }
    this.position.label.hidden = !plane;
    if (plane) {
      const sections = viewer.sectionsAlong(plane.axis);
      Object.assign(this.position.input,
        {max: sections.length - 1, value: sections.indexOf(plane)});
      // The planes stand a hair aside from their places.
      const shown = Math.abs(plane.position) < 1e-4 * viewer.frame.size ? 0 : plane.position;
      this.position.output.textContent = `${AXES[plane.axis]} = ${formatted(shown, 3)}`;
    }
    this.refreshList();
    this.peakLine.textContent = viewer.describePeak();
    const surfaces = field.onInterfaces ? layout.interfaces : layout.bodies;
    this.reducedLine.textContent = [
      surfaces.reduced_from ? `The picture is reduced from ${whole(surfaces.reduced_from)} to ` +
        `${whole(surfaces.triangles)} triangles; the files for ParaView have every cell.` : '',
      plane && layout.sections[0].reduced_from ? 'The section is coarser than the results.' : '',
    ].join(' ').trim();
  }

  refreshList() {
    const {owners, field} = this.viewer;
    if (owners !== this.listed) {
      this.listed = owners;
      this.heading.textContent = field.onInterfaces ? 'Interfaces' : 'Bodies';
      this.boxes = owners.groups.map(group => element('input',
        {type: 'checkbox', onchange: event => this.viewer.hide(group, !event.target.checked)}));
      this.list.replaceChildren(...owners.groups.map(({label}, index) =>
        element('label', {title: label}, this.boxes[index], ' ', label)));
    }
    owners.groups.forEach(({first, count}, index) => {
      const states = owners.hidden.subarray(first, first + count);
      this.boxes[index].checked = !states.includes(1);
      this.boxes[index].indeterminate = states.includes(0) && states.includes(1);
    });
  }
}
