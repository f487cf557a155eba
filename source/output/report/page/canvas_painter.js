// Draws the bodies pixel by pixel: always in 2D, and in 3D where there is no WebGL.
'use strict';

// Towards the light, in the camera's directions, and the brightness of a face that it misses.
const LIGHT = [-0.3, -0.5, 0.81];
const AMBIENT = 0.58;

class CanvasPainter {
  constructor(model) {
    this.model = model;
    this.canvas = element('canvas');
    this.canvas.dataset.painter = 'canvas';
  }

  // `scene` has the shown `triangles`, each vertex's colour in `levels`, and the `magnification`.
  paint(scene, camera, width, height) {
    if (this.image?.width !== width || this.image.height !== height) {
      Object.assign(this.canvas, {width, height});
      this.image = new ImageData(width, height);
      this.depths = new Float32Array(width * height);
      this.owners = new Int32Array(width * height);
    }
    this.image.data.fill(0);
    this.depths.fill(-Infinity);
    this.owners.fill(-1);
    const points = camera.project(camera.toPixels(width, height), scene.magnification);
    const {triangles, levels} = scene;
    for (let start = 0; start < triangles.length; start += 3)
      this.fillTriangle(points, levels, triangles[start], triangles[start + 1],
        triangles[start + 2]);
    this.closePinholes();
    this.outlineBodies();
    this.canvas.getContext('2d').putImageData(this.image, 0, 0);
  }

  fillTriangle(points, levels, first, second, third) {
    const {width, height, data} = this.image;
    const {depths, owners} = this;
    const x0 = points[3 * first], y0 = points[3 * first + 1], z0 = points[3 * first + 2];
    const x1 = points[3 * second] - x0, x2 = points[3 * third] - x0;
    const y1 = points[3 * second + 1] - y0, y2 = points[3 * third + 1] - y0;
    const z1 = points[3 * second + 2] - z0, z2 = points[3 * third + 2] - z0;
    const area = x1 * y2 - x2 * y1;
    if (area === 0)
      return;
    const normalX = y1 * z2 - y2 * z1, normalY = z1 * x2 - z2 * x1;
    const shade = this.model.dimension === 2 ? 1 : AMBIENT + (1 - AMBIENT) * Math.max(0,
      Math.sign(area) * (LIGHT[0] * normalX + LIGHT[1] * normalY + LIGHT[2] * area) /
      Math.sqrt(normalX * normalX + normalY * normalY + area * area));
    const left = Math.max(0, Math.ceil(x0 + Math.min(0, x1, x2)));
    const right = Math.min(width - 1, x0 + Math.max(0, x1, x2));
    const bottom = Math.min(height - 1, y0 + Math.max(0, y1, y2));
    for (let y = Math.max(0, Math.ceil(y0 + Math.min(0, y1, y2))); y <= bottom; ++y)
      for (let x = left; x <= right; ++x) {
        const along1 = ((x - x0) * y2 - (y - y0) * x2) / area;
        const along2 = ((y - y0) * x1 - (x - x0) * y1) / area;
        const along0 = 1 - along1 - along2;
        const depth = z0 + along1 * z1 + along2 * z2;
        const pixel = y * width + x;
        if (along0 < -1e-9 || along1 < -1e-9 || along2 < -1e-9 || depth < depths[pixel])
          continue;
        depths[pixel] = depth;
        owners[pixel] = this.model.bodies[first];
        const level = along0 * levels[first] + along1 * levels[second] + along2 * levels[third];
        const colour = 4 * Math.round((RAMP_SIZE - 1) * Math.max(0, Math.min(1, level)));
        for (let channel = 0; channel < 3; ++channel)
          data[4 * pixel + channel] = shade * RAMP[colour + channel];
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
