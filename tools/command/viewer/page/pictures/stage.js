// Two models side by side, seen through one camera.

import {Model} from './model.js';
import * as THREE from '../three/build/three.module.js';
import {TrackballControls} from '../three/examples/jsm/controls/TrackballControls.js';

export class Stage {
  before = new Model();
  after = new Model();
  #canvas;
  #renderer;
  #camera = new THREE.PerspectiveCamera(24, 1, 0.02, 60);
  #controls;
  #world = new THREE.Scene();
  #stale = true;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.#canvas = canvas;
    this.#renderer = new THREE.WebGLRenderer({canvas, antialias: true, alpha: true});
    this.#renderer.setScissorTest(true);
    const light = new THREE.DirectionalLight(0xffffff, 0.72);
    light.position.set(-0.2, 0.45, 1);
    this.#camera.add(light, light.target);
    this.#world.add(this.#camera, new THREE.AmbientLight(0xffffff, 0.34));
    this.#controls = Object.assign(new TrackballControls(this.#camera, canvas),
        {staticMoving: true, rotateSpeed: 3, panSpeed: 0.45, maxDistance: 40, keys: []});
    this.#controls.addEventListener('change', () => this.redraw());
    new ResizeObserver(() => this.#resize()).observe(canvas);
    this.#renderer.setAnimationLoop(() => {
      this.#controls.update();
      if (this.#stale) this.#draw();
    });
  }

  redraw() {
    this.#stale = true;
  }

  /**
   * Looks at the whole mesh, from above and to the right.
   * @param {Home} home
   */
  goHome({up, eye}) {
    this.#camera.up.fromArray(up);
    this.#camera.position.fromArray(eye).setLength(4.6);
    this.#controls.target.set(0, 0, 0);
    this.redraw();
  }

  /**
   * The nearest point of the mesh before under the pointer, on the left side.
   * @param {MouseEvent} event
   */
  pick(event) {
    const box = this.#canvas.getBoundingClientRect();
    const x = 4 * (event.clientX - box.left) / box.width - 1;
    if (x > 1) return null;
    const caster = new THREE.Raycaster();
    caster.setFromCamera({x, y: 1 - 2 * (event.clientY - box.top) / box.height}, this.#camera);
    const {points, triangles} = this.before;
    const [a, b, c, hit] = [0, 0, 0, 0].map(() => new THREE.Vector3());
    let nearest = null;
    for (let i = 0; i < triangles.length; i += 3) {
      a.fromArray(points, 3 * triangles[i]);
      b.fromArray(points, 3 * triangles[i + 1]);
      c.fromArray(points, 3 * triangles[i + 2]);
      if (!caster.ray.intersectTriangle(a, b, c, false, hit)) continue;
      const {origin} = caster.ray;
      if (!nearest || hit.distanceTo(origin) < nearest.distanceTo(origin)) nearest = hit.clone();
    }
    return /** @type {{x: number, y: number, z: number} | null} */ (nearest);
  }

  #resize() {
    const {clientWidth: width, clientHeight: height} = this.#canvas;
    this.#renderer.setPixelRatio(devicePixelRatio);
    this.#renderer.setSize(width, height, false);
    this.#camera.aspect = width / 2 / Math.max(height, 1);
    this.#camera.zoom = Math.min(1, this.#camera.aspect);
    this.#camera.updateProjectionMatrix();
    this.#controls.handleResize();
    this.redraw();
  }

  #draw() {
    this.#stale = false;
    const {clientWidth: width, clientHeight: height} = this.#canvas;
    [this.before, this.after].forEach((model, side) => {
      this.#renderer.setViewport(side * width / 2, 0, width / 2, height);
      this.#renderer.setScissor(side * width / 2, 0, width / 2, height);
      this.#world.add(model.group);
      this.#renderer.render(this.#world, this.#camera);
      this.#world.remove(model.group);
    });
  }
}
