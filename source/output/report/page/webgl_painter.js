// Draws 3D scenes with three.js, as CanvasPainter does without it.
'use strict';

// Ghosts take the far half of the depths.
const VERTEX_SHADER = `
  attribute vec3 displacement;
  attribute vec3 paint;
  attribute vec3 line;
  uniform mat4 toPixels;
  uniform vec3 halfSize;
  uniform float magnification;
  varying vec3 place;
  varying vec3 blend;
  varying vec3 lines;
  void main() {
    place = (toPixels * vec4(position + magnification * displacement, 1.0)).xyz;
    blend = paint;
    lines = line;
    gl_Position = vec4((place / halfSize - vec3(1.0, 1.0, 0.0)) * vec3(1.0, -1.0, -0.5) +
      vec3(0.0, 0.0, paint.z - 0.5), 1.0);
  }`;

const FRAGMENT_SHADER = `
  uniform sampler2D ramp;
  uniform vec2 squeeze;
  uniform float side;
  varying vec3 place;
  varying vec3 blend;
  varying vec3 lines;
  void main() {
    vec3 normal = normalize(cross(dFdy(place), dFdx(place)));
    vec3 perPixel = sqrt(dFdx(lines) * dFdx(lines) + dFdy(lines) * dFdy(lines));
    if (side * blend.y > 0.0)
      discard;
    vec3 toLines = abs(fract(lines + 0.5) - 0.5) / max(${LINE_REACH} * perPixel, 1e-6);
    float shade = mix(${AMBIENT}, 1.0, max(0.0, sign(normal.z) * dot(normal, vec3(${LIGHT})))) *
      mix(${LINE_SHADE}, 1.0, min(min(toLines.x, toLines.y), min(toLines.z, 1.0)));
    float level = clamp(blend.x, 0.0, 1.0) + squeeze.x * min(blend.x, 0.0) +
      squeeze.y * max(blend.x - 1.0, 0.0);
    vec3 colour = texture2D(ramp, vec2((level + ${TAIL}) / ${1 + 2 * TAIL}, 0.5)).rgb;
    gl_FragColor = vec4(shade * mix(colour, vec3(${GHOST_COLOUR}) / 255.0, blend.z), 1.0);
  }`;

class WebglPainter {
  // Null if the browser has no WebGL or the page no three.js.
  static create() {
    const canvas = element('canvas');
    // The kept buffer lets the picture be saved and printed.
    const context = typeof THREE !== 'undefined' &&
      canvas.getContext('webgl', {antialias: true, preserveDrawingBuffer: true});
    return context ? new WebglPainter(canvas, context) : null;
  }

  constructor(canvas, context) {
    this.canvas = canvas;
    canvas.dataset.painter = 'webgl';
    this.renderer = new THREE.WebGLRenderer({canvas, context, alpha: true});
    const ramp = new THREE.DataTexture(RAMP, RAMP_SIZE, 1, THREE.RGBAFormat);
    ramp.needsUpdate = true;
    this.uniforms = {ramp: {value: ramp}, toPixels: {value: new THREE.Matrix4()},
      halfSize: {value: new THREE.Vector3()}, squeeze: {value: new THREE.Vector2()},
      magnification: {value: 0}, side: {value: 0}};
    this.mesh = new THREE.Mesh(new THREE.BufferGeometry(), new THREE.ShaderMaterial({
      uniforms: this.uniforms, vertexShader: VERTEX_SHADER, fragmentShader: FRAGMENT_SHADER,
      side: THREE.DoubleSide, extensions: {derivatives: true}}));
    this.mesh.frustumCulled = false;
    this.world = new THREE.Scene().add(this.mesh);
  }

  load(scene) {
    this.scene = scene;
    this.mesh.geometry.dispose();
    this.mesh.geometry = new THREE.BufferGeometry();
    for (const name of ['position', 'displacement', 'paint', 'line'])
      this.mesh.geometry.setAttribute(name, new THREE.BufferAttribute(scene[`${name}s`], 3));
  }

  paint(scene, squeeze, camera, width, height) {
    if (scene !== this.scene)
      this.load(scene);
    const rows = camera.toPixels(width, height);
    const reach = Math.hypot(...rows[2]) * (1 + 2 * camera.magnification * scene.farthest);
    this.uniforms.toPixels.value.set(...rows.flat(), 0, 0, 0, 1);
    this.uniforms.halfSize.value.set(width / 2, height / 2, reach);
    this.uniforms.squeeze.value.set(...squeeze);
    this.uniforms.magnification.value = camera.magnification;
    this.uniforms.side.value = camera.cutSide();
    if (this.canvas.width !== width || this.canvas.height !== height)
      this.renderer.setSize(width, height, false);
    this.renderer.render(this.world, new THREE.Camera());
  }
}
