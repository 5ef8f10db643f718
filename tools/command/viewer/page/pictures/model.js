// One mesh in three.js. Each face has corners of its own, for colours by face and texture seams.

import {blob} from '../api.js';
import * as THREE from '../three/build/three.module.js';

/** @typedef {{coloring?: Coloring, textured: boolean, wireframe: boolean}} Look */

const plainColor = 0xd6deed;

/**
 * Copies three numbers to each corner, from the entry of its vertex or its face.
 * @param {Float32Array | Uint8Array} from
 * @param {Float32Array | Uint8Array} to
 * @param {Uint32Array | null} triangles Null for values by face.
 */
function spread(from, to, triangles) {
  for (let corner = 0; 3 * corner < to.length; ++corner) {
    const source = 3 * (triangles ? triangles[corner] : Math.floor(corner / 3));
    to[3 * corner] = from[source];
    to[3 * corner + 1] = from[source + 1];
    to[3 * corner + 2] = from[source + 2];
  }
}

// In the order of the numbers that the server sends.
const wrappings = [THREE.RepeatWrapping, THREE.MirroredRepeatWrapping, THREE.ClampToEdgeWrapping];

/** @param {BlobName} name */
async function loadTexture(name) {
  const address = URL.createObjectURL(new Blob([await blob(name)]));
  const image = Object.assign(new Image(), {src: address});
  const readable = await image.decode().then(() => true, () => false);
  URL.revokeObjectURL(address);
  if (!readable) return null;
  const texture = new THREE.Texture(image);
  texture.needsUpdate = true;
  return texture;
}

export class Model {
  group = new THREE.Group();
  points = new Float32Array();
  triangles = new Uint32Array();
  #surface = new THREE.Mesh(new THREE.BufferGeometry(), []);
  #wires = new THREE.Mesh(this.#surface.geometry,
      new THREE.MeshBasicMaterial({color: 0x1f2328, wireframe: true, transparent: true, opacity: 0.3}));
  /**
   * What each part was last made from.
   * @type {Record<string, string | undefined>}
   */
  #sources = {};
  /** @type {Map<BlobName, any>} */
  #textures = new Map();

  constructor() {
    this.#surface.frustumCulled = this.#wires.frustumCulled = false;
    this.group.add(this.#surface, this.#wires);
  }

  /**
   * Loads what has changed, and says if anything has.
   * @param {Scene | null | undefined} scene
   * @param {Look} look
   */
  async show(scene, look) {
    const whole = JSON.stringify([scene?.points, scene?.triangles, scene?.colors, scene?.textures, look]);
    if (this.#sources.whole === whole) return false;
    if (scene) await this.#load(scene, look);
    this.group.visible = Boolean(scene);
    this.#wires.visible = look.wireframe;
    this.#sources.whole = whole;
    return true;
  }

  /**
   * Colours the vertices, until the look changes.
   * @param {Uint8Array} colors
   * @param {boolean} byFace
   */
  paint(colors, byFace = false) {
    const attribute = this.#surface.geometry.attributes.color;
    spread(colors, attribute.array, byFace ? null : this.triangles);
    attribute.needsUpdate = true;
  }

  /**
   * @param {string} part
   * @param {unknown} source
   */
  #isNew(part, source) {
    const isNew = this.#sources[part] !== JSON.stringify(source);
    this.#sources[part] = JSON.stringify(source);
    return isNew;
  }

  /**
   * @param {Scene} scene
   * @param {Look} look
   */
  async #load(scene, look) {
    const colorSource = look.coloring?.colors ?? (look.textured ? scene.colors : undefined);
    const textures = look.textured && !look.coloring ? scene.textures : [];
    const [triangles, points, uvs, colors] = await Promise.all(
        [scene.triangles, scene.points, scene.uvs, colorSource].map(name => name ? blob(name) : null));
    await this.#loadTextures(textures);
    if (triangles && this.#isNew('faces', [scene.triangles, scene.uvs])) {
      this.#sources = {faces: this.#sources.faces};
      this.#allocate(new Uint32Array(triangles), uvs);
    }
    if (points && this.#isNew('points', scene.points)) {
      const attribute = this.#surface.geometry.attributes.position;
      spread(this.points = new Float32Array(points), attribute.array, this.triangles);
      attribute.needsUpdate = true;
    }
    if (colors) this.paint(new Uint8Array(colors), look.coloring?.byFace);
    const hasColors = Boolean(colors || look.coloring);
    if (this.#isNew('materials', [textures, hasColors])) this.#dress(textures, hasColors);
  }

  /** @param {Scene['textures']} textures */
  async #loadTextures(textures) {
    for (const [name, texture] of this.#textures) {
      if (textures.some(({image}) => image === name)) continue;
      texture?.dispose();
      this.#textures.delete(name);
    }
    for (const {image} of textures) {
      if (image && !this.#textures.has(image)) this.#textures.set(image, await loadTexture(image));
    }
  }

  /**
   * @param {Uint32Array} triangles
   * @param {ArrayBuffer | null} uvs
   */
  #allocate(triangles, uvs) {
    this.triangles = triangles;
    this.#surface.geometry.dispose();
    const geometry = this.#surface.geometry = this.#wires.geometry = new THREE.BufferGeometry();
    geometry.setAttribute('position', new THREE.BufferAttribute(new Float32Array(3 * triangles.length), 3));
    geometry.setAttribute('color', new THREE.BufferAttribute(new Uint8Array(3 * triangles.length), 3, true));
    if (uvs) geometry.setAttribute('uv', new THREE.BufferAttribute(new Float32Array(uvs), 2));
    geometry.boundingSphere = new THREE.Sphere(new THREE.Vector3(), 1);
  }

  /**
   * @param {Scene['textures']} textures
   * @param {boolean} hasColors
   */
  #dress(textures, hasColors) {
    for (const material of this.#surface.material) material.dispose();
    this.#surface.geometry.clearGroups();
    let first = 0;
    this.#surface.material = [...textures, {faces: Infinity, image: null, wraps: []}].map(({faces, image, wraps}, i) => {
      const corners = Math.min(3 * faces, this.triangles.length - first);
      this.#surface.geometry.addGroup(first, corners, i);
      first += corners;
      const map = image ? this.#textures.get(image) : null;
      if (map) [map.wrapS, map.wrapT] = wraps.map(wrap => wrappings[wrap]);
      return new THREE.MeshPhongMaterial({
        map, color: map || hasColors ? 0xffffff : plainColor, vertexColors: hasColors ? THREE.VertexColors : THREE.NoColors,
        flatShading: true, side: THREE.DoubleSide, specular: 0x0c0c0c,
        polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1,
      });
    });
  }
}
