// A parallel projection that turns, zooms and pans, and what lies under a point of it.
'use strict';

class Camera {
  constructor(dimension, magnification) {
    Object.assign(this, {dimension, magnification, projected: new Float32Array()});
  }

  // Frames a scene.
  reset(scene) {
    [this.yaw, this.pitch] = this.dimension === 2 ? [0, Math.PI / 2] : [0.55, 0.45];
    Object.assign(this, {zoom: 1, pan: [0, 0], centre: [0, 0]});
    const low = [Infinity, Infinity];
    const high = [-Infinity, -Infinity];
    const points = this.project(scene, this.directions().map(row => [...row, 0]));
    for (const axis of [0, 1])
      for (let index = axis; index < points.length; index += 3) {
        low[axis] = Math.min(low[axis], points[index]);
        high[axis] = Math.max(high[axis], points[index]);
      }
    this.centre = low.map((value, axis) => (value + high[axis]) / 2);
    this.span = low.map((value, axis) => high[axis] - value);
  }

  // To the right, down and towards the viewer. In 3D, z is up.
  directions() {
    const [cosYaw, sinYaw] = [Math.cos(this.yaw), Math.sin(this.yaw)];
    const [cosPitch, sinPitch] = [Math.cos(this.pitch), Math.sin(this.pitch)];
    return [[cosYaw, sinYaw, 0],
      [sinYaw * sinPitch, -cosYaw * sinPitch, -cosPitch],
      [sinYaw * cosPitch, -cosYaw * cosPitch, sinPitch]];
  }

  turn(right, down) {
    this.yaw -= right;
    this.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.pitch + down));
  }

  // `offset`, from the picture's centre, stays in place. Like `pan`, it counts in picture heights.
  zoomBy(factor, offset = [0, 0]) {
    const zoom = Math.max(0.1, Math.min(200, this.zoom * factor));
    this.pan = this.pan.map((pan, axis) => offset[axis] + (pan - offset[axis]) * zoom / this.zoom);
    this.zoom = zoom;
  }

  // The three rows of the affine map to pixels.
  toPixels(width, height) {
    const scale = 0.88 * this.zoom * Math.min(width / this.span[0], height / this.span[1]);
    const shifts = [width, height].map(
      (length, axis) => length / 2 + height * this.pan[axis] - scale * this.centre[axis]);
    return this.directions().map(
      (row, axis) => [...row.map(entry => scale * entry), shifts[axis] ?? 0]);
  }

  // The side of the section's plane that is cut away: that towards the viewer, or 0 for none.
  cutSide() {
    return this.cutAxis === undefined ? 0 : Math.sign(this.directions()[2][this.cutAxis]) || 1;
  }

  // The result holds until the next call.
  project({positions, displacements, owners}, rows) {
    if (this.projected.length < positions.length)
      this.projected = new Float32Array(positions.length);
    const {projected, magnification, dimension} = this;
    // Where flat bodies overlap, the later one lies on top.
    for (let start = 0; dimension === 2 && start < positions.length; start += 3)
      projected[start + 2] = owners[Math.floor(start / 9)];
    rows.slice(0, dimension).forEach(([x, y, z, shift], axis) => {
      for (let start = 0; start < positions.length; start += 3)
        projected[start + axis] = shift +
          x * (positions[start] + magnification * displacements[start]) +
          y * (positions[start + 1] + magnification * displacements[start + 1]) +
          z * (positions[start + 2] + magnification * displacements[start + 2]);
    });
    return projected.subarray(0, positions.length);
  }

  // The `owner` and the `value` that show at a pixel, or null.
  pick(scene, width, height, x, y) {
    const points = this.project(scene, this.toPixels(width, height));
    const cross = (from, to) => (points[3 * from] - x) * (points[3 * to + 1] - y) -
      (points[3 * from + 1] - y) * (points[3 * to] - x);
    let nearest = null;
    for (let triangle = scene.ghosts; triangle < scene.count; ++triangle) {
      const start = 3 * triangle;
      const first = cross(start + 1, start + 2);
      const second = cross(start + 2, start);
      const third = cross(start, start + 1);
      const area = first + second + third;
      if (area === 0 || first * area < 0 || second * area < 0 || third * area < 0)
        continue;
      const blend = at =>
        (first * at(start) + second * at(start + 1) + third * at(start + 2)) / area;
      const depth = blend(corner => points[3 * corner + 2]);
      if (this.cutSide() * blend(corner => scene.paints[3 * corner + 1]) <= 0 &&
          (!nearest || depth > nearest.depth))
        nearest = {depth, owner: scene.owners[triangle],
          value: blend(corner => scene.values[corner])};
    }
    return nearest;
  }
}

// Dragging, the wheel and the arrow keys move the camera.
function steerCamera(canvas, camera, redraw) {
  const move = (right, down, panning) => {
    if (panning || camera.dimension === 2)
      camera.pan = [camera.pan[0] + right / canvas.clientHeight,
        camera.pan[1] + down / canvas.clientHeight];
    else
      camera.turn(right / 120, down / 120);
    redraw();
  };
  let last = null;
  canvas.addEventListener('pointerdown', event => last = event);
  window.addEventListener('pointermove', event => {
    if (last && event.buttons)
      move(event.clientX - last.clientX, event.clientY - last.clientY, event.shiftKey);
    last = last && event.buttons ? event : null;
  });
  for (const ending of ['pointerup', 'pointercancel'])
    window.addEventListener(ending, () => last = null);
  canvas.addEventListener('wheel', event => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    camera.zoomBy(Math.exp(-pixels / 600),
      [(event.offsetX - canvas.clientWidth / 2) / canvas.clientHeight,
        event.offsetY / canvas.clientHeight - 0.5]);
    redraw();
  }, {passive: false});
  canvas.tabIndex = 0;
  canvas.addEventListener('keydown', event => {
    const step = {ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20],
      ArrowDown: [0, 20]}[event.key];
    if (step) {
      event.preventDefault();
      move(...step, event.shiftKey);
    }
  });
}
