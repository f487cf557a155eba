// A parallel projection that turns, zooms and pans, and what lies under a point of it.
'use strict';

class Camera {
  constructor(model) {
    this.model = model;
    this.projected = new Float32Array(model.positions.length);
  }

  // Frames the deformed bodies.
  reset(magnification) {
    [this.yaw, this.pitch] = this.model.dimension === 2 ? [0, Math.PI / 2] : [0.55, 0.45];
    Object.assign(this, {zoom: 1, pan: [0, 0], centre: [0, 0]});
    const low = [Infinity, Infinity];
    const high = [-Infinity, -Infinity];
    const points = this.project(this.directions().map(row => [...row, 0]), magnification);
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

  project(rows, magnification) {
    const {positions, displacements, bodies, dimension} = this.model;
    // Where flat bodies overlap, the later one lies on top.
    if (dimension === 2)
      bodies.forEach((body, vertex) => this.projected[3 * vertex + 2] = body);
    rows.slice(0, dimension).forEach(([x, y, z, shift], axis) => {
      for (let start = 0; start < positions.length; start += 3)
        this.projected[start + axis] = shift +
          x * (positions[start] + magnification * displacements[start]) +
          y * (positions[start + 1] + magnification * displacements[start + 1]) +
          z * (positions[start + 2] + magnification * displacements[start + 2]);
    });
    return this.projected;
  }

  // The nearest triangle at a pixel, as its `corners` and their `weights`, or null.
  pick({triangles, magnification}, width, height, x, y) {
    const points = this.project(this.toPixels(width, height), magnification);
    const cross = (from, to) => (points[3 * from] - x) * (points[3 * to + 1] - y) -
      (points[3 * from + 1] - y) * (points[3 * to] - x);
    let nearest = null;
    for (let start = 0; start < triangles.length; start += 3) {
      const first = cross(triangles[start + 1], triangles[start + 2]);
      const second = cross(triangles[start + 2], triangles[start]);
      const third = cross(triangles[start], triangles[start + 1]);
      const area = first + second + third;
      if (area === 0 || first * area < 0 || second * area < 0 || third * area < 0)
        continue;
      const corners = [...triangles.subarray(start, start + 3)];
      const weights = [first / area, second / area, third / area];
      const depth = corners.reduce(
        (sum, corner, index) => sum + weights[index] * points[3 * corner + 2], 0);
      if (!nearest || depth > nearest.depth)
        nearest = {corners, weights, depth};
    }
    return nearest;
  }
}

// Dragging, the wheel and the arrow keys move the camera.
function steerCamera(canvas, camera, redraw) {
  const move = (right, down, panning) => {
    if (panning || camera.model.dimension === 2)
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
