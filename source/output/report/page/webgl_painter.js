// Draws 3D bodies with three.js. It paints the same scenes as CanvasPainter.
'use strict';

const VERTEX_SHADER = `
  attribute vec3 displacement;
  attribute float level;
  uniform mat4 toPixels;
  uniform vec3 halfSize;
  uniform float magnification;
  varying vec3 place;
  varying float blend;
  void main() {
    place = (toPixels * vec4(position + magnification * displacement, 1.0)).xyz;
    blend = level;
    gl_Position = vec4((place / halfSize - vec3(1.0, 1.0, 0.0)) * vec3(1.0, -1.0, -1.0), 1.0);
  }`;

const FRAGMENT_SHADER = `
  uniform sampler2D ramp;
  varying vec3 place;
  varying float blend;
  void main() {
    vec3 normal = normalize(cross(dFdy(place), dFdx(place)));
    float shade = mix(${AMBIENT}, 1.0, max(0.0, sign(normal.z) * dot(normal, vec3(${LIGHT}))));
    gl_FragColor = vec4(shade * texture2D(ramp, vec2(blend, 0.5)).rgb, 1.0);
  }`;

class WebglPainter {
  // Null if the browser has no WebGL or the page no three.js.
  static create(model) {
    const canvas = element('canvas');
    // The kept buffer lets the picture be saved and printed.
    const context = typeof THREE !== 'undefined' &&
      canvas.getContext('webgl', {antialias: true, preserveDrawingBuffer: true});
    return context ? new WebglPainter(model, canvas, context) : null;
  }

  constructor(model, canvas, context) {
    this.canvas = canvas;
    canvas.dataset.painter = 'webgl';
    this.renderer = new THREE.WebGLRenderer({canvas, context, alpha: true});
    this.farthest = model.travels.reduce((most, travel) => Math.max(most, travel), 0) / model.size;
    this.geometry = new THREE.BufferGeometry();
    this.geometry.setAttribute('position', new THREE.BufferAttribute(model.positions, 3));
    this.geometry.setAttribute('displacement', new THREE.BufferAttribute(model.displacements, 3));
    this.geometry.setAttribute('level',
      new THREE.BufferAttribute(new Float32Array(model.bodies.length), 1));
    this.geometry.setIndex(new THREE.BufferAttribute(model.triangles.slice(), 1));
    const ramp = new THREE.DataTexture(RAMP, RAMP_SIZE, 1, THREE.RGBAFormat);
    ramp.needsUpdate = true;
    this.uniforms = {ramp: {value: ramp}, toPixels: {value: new THREE.Matrix4()},
      halfSize: {value: new THREE.Vector3()}, magnification: {value: 0}};
    const mesh = new THREE.Mesh(this.geometry, new THREE.ShaderMaterial({
      uniforms: this.uniforms, vertexShader: VERTEX_SHADER, fragmentShader: FRAGMENT_SHADER,
      side: THREE.DoubleSide, extensions: {derivatives: true}}));
    mesh.frustumCulled = false;
    this.world = new THREE.Scene().add(mesh);
  }

  paint({triangles, levels, magnification}, camera, width, height) {
    if (triangles !== this.triangles)
      this.geometry.index.set(triangles).needsUpdate = true;
    if (levels !== this.levels)
      this.geometry.attributes.level.set(levels).needsUpdate = true;
    Object.assign(this, {triangles, levels});
    this.geometry.setDrawRange(0, triangles.length);
    const rows = camera.toPixels(width, height);
    const reach = Math.hypot(...rows[2]) * (1 + magnification * this.farthest);
    this.uniforms.toPixels.value.set(...rows.flat(), 0, 0, 0, 1);
    this.uniforms.halfSize.value.set(width / 2, height / 2, reach);
    this.uniforms.magnification.value = magnification;
    if (this.canvas.width !== width || this.canvas.height !== height)
      this.renderer.setSize(width, height, false);
    this.renderer.render(this.world, new THREE.Camera());
  }
}
