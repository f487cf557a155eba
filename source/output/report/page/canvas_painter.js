// Draws a scene pixel by pixel: always in 2D, and in 3D where there is no WebGL.
'use strict';

// Towards the light, in the camera's directions, and the brightness of a face that it misses.
const LIGHT = [-0.3, -0.5, 0.81];
const AMBIENT = 0.58;

// The brightness in the middle of a grid line, and the pixels to its edge.
const LINE_SHADE = 0.4;
const LINE_REACH = 1.1;

class CanvasPainter {
  constructor(dimension) {
    this.dimension = dimension;
    this.canvas = element('canvas');
    this.canvas.dataset.painter = 'canvas';
  }

  // `squeeze` is that of the colour scale.
  paint(scene, squeeze, camera, width, height) {
    if (this.image?.width !== width || this.image.height !== height) {
      Object.assign(this.canvas, {width, height});
      this.image = new ImageData(width, height);
      this.depths = new Float32Array(width * height);
      this.owners = new Int32Array(width * height);
    }
    this.image.data.fill(0);
    this.owners.fill(-1);
    const points = camera.project(scene, camera.toPixels(width, height));
    const side = camera.cutSide();
    for (let triangle = 0; triangle < scene.count; ++triangle) {
      if (triangle === 0 || triangle === scene.ghosts)
        this.depths.fill(-Infinity);
      this.fillTriangle(scene, triangle, points, side, squeeze);
    }
    this.closePinholes();
    this.outlineBodies();
    this.canvas.getContext('2d').putImageData(this.image, 0, 0);
  }

  fillTriangle({paints, lines, ghosts, owners: ownerOf}, triangle, points, side, squeeze) {
    const {width, height, data} = this.image;
    const {depths, owners} = this;
    const start = 9 * triangle;
    const x0 = points[start], y0 = points[start + 1], z0 = points[start + 2];
    const x1 = points[start + 3] - x0, y1 = points[start + 4] - y0, z1 = points[start + 5] - z0;
    const x2 = points[start + 6] - x0, y2 = points[start + 7] - y0, z2 = points[start + 8] - z0;
    const area = x1 * y2 - x2 * y1;
    if (area === 0)
      return;
    const normalX = y1 * z2 - y2 * z1, normalY = z1 * x2 - z2 * x1;
    const light = this.dimension === 2 ? 1 : AMBIENT + (1 - AMBIENT) * Math.max(0,
      Math.sign(area) * (LIGHT[0] * normalX + LIGHT[1] * normalY + LIGHT[2] * area) /
      Math.sqrt(normalX * normalX + normalY * normalY + area * area));
    const rise = (array, index, corner) => array[start + 3 * corner + index] - array[start + index];
    const pixelsPerLine = AXES.map((name, axis) => Math.abs(area) / Math.hypot(
      rise(lines, axis, 1) * y2 - rise(lines, axis, 2) * y1,
      rise(lines, axis, 2) * x1 - rise(lines, axis, 1) * x2));
    const isGhost = triangle < ghosts;
    const colours = isGhost ? GHOST_COLOUR : RAMP;
    const left = Math.max(0, Math.ceil(x0 + Math.min(0, x1, x2)));
    const right = Math.min(width - 1, x0 + Math.max(0, x1, x2));
    const bottom = Math.min(height - 1, y0 + Math.max(0, y1, y2));
    let along1, along2;
    const blend = (array, index) =>
      array[start + index] + along1 * rise(array, index, 1) + along2 * rise(array, index, 2);
    for (let y = Math.max(0, Math.ceil(y0 + Math.min(0, y1, y2))); y <= bottom; ++y)
      for (let x = left; x <= right; ++x) {
        along1 = ((x - x0) * y2 - (y - y0) * x2) / area;
        along2 = ((y - y0) * x1 - (x - x0) * y1) / area;
        const depth = z0 + along1 * z1 + along2 * z2;
        const pixel = y * width + x;
        if (along1 + along2 > 1 + 1e-9 || along1 < -1e-9 || along2 < -1e-9 ||
            depth < depths[pixel] || side * blend(paints, 1) > 0)
          continue;
        depths[pixel] = depth;
        // Ghosts are bodies among interfaces, and get numbers that none of these has.
        owners[pixel] = isGhost ? 2 ** 30 + ownerOf[triangle] : ownerOf[triangle];
        let toLine = 1;
        for (let axis = 0; axis < 3; ++axis)
          if (pixelsPerLine[axis] < Infinity) {
            const line = blend(lines, axis);
            toLine = Math.min(toLine,
              Math.abs(line - Math.round(line)) * pixelsPerLine[axis] / LINE_REACH);
          }
        const shade = light * (LINE_SHADE + (1 - LINE_SHADE) * toLine);
        const colour = isGhost ? 0 : 4 * Math.round(
          (RAMP_SIZE - 1) * (squeezed(blend(paints, 0), squeeze) + TAIL) / (1 + 2 * TAIL));
        for (let channel = 0; channel < 3; ++channel)
          data[4 * pixel + channel] = shade * colours[colour + channel];
        data[4 * pixel + 3] = 255;
      }
  }

  // Rounded positions leave hairline gaps beside hanging nodes, which would get an outline.
  closePinholes() {
    const {owners, image: {width, data}} = this;
    for (const step of [1, width])
      for (let pixel = step; pixel < owners.length - step; ++pixel)
        if (owners[pixel] < 0 && owners[pixel - step] >= 0 &&
            owners[pixel - step] === owners[pixel + step]) {
          owners[pixel] = owners[pixel - step];
          data.copyWithin(4 * pixel, 4 * (pixel - step), 4 * (pixel - step + 1));
        }
  }

  outlineBodies() {
    const {owners, image: {width, data}} = this;
    for (let pixel = 0; pixel < owners.length - width; ++pixel)
      if (owners[pixel] !== owners[pixel + width] ||
          (owners[pixel] !== owners[pixel + 1] && (pixel + 1) % width !== 0)) {
        data.fill(24, 4 * pixel, 4 * pixel + 3);
        data[4 * pixel + 3] = 255;
      }
  }
}
