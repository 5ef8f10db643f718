// The state that the server sends, for `tsc --checkJs`. Strings that name blobs are marked as such.
declare module '*/three.module.js';
declare module '*/TrackballControls.js';

type BlobName = string;

interface Coloring {
  name: string;
  byFace: boolean;
  colors: BlobName;
  legend?: {title: string, bottom: string, top: string, stops: number[][]};
}

interface Scene {
  faces: number;
  points: BlobName;
  triangles: BlobName;
  colors?: BlobName;
  uvs?: BlobName;
  /** The faces are sorted by texture, and those without one come last. */
  textures: {faces: number, wraps: number[], image: BlobName | null}[];
  colorings: Coloring[];
  /** The colouring that shows an inspected node's output. */
  suggested?: string | null;
}

interface Parameter {
  name: string;
  type: string;
  help: string;
  initial: string;
  value: string;
  choices: string[];
  min: number | null;
  minIsAllowed: boolean;
  canResize: boolean;
  /** The parameters in whose place it may be given. */
  replaces: string[];
  isWidth: boolean;
  max: number | null;
  /** For a list of maps: the settings of each. */
  entries: Parameter[][];
}

/** Between which widths the input can hold detail. */
interface Extent {
  spacing: number;
  width: number;
}

/** Where the camera starts. */
interface Home {
  up: number[];
  eye: number[];
  /** Which axis is up, and why. */
  words: string;
}

interface SelectionInput {
  name: string;
  help: string;
  mask: BlobName | null;
}

interface NodeState {
  id: number;
  type: string;
  status: string;
  note: string;
}

/** What is optional is missing until a first run has come that far. */
interface State {
  version: number;
  graph: string;
  running: boolean;
  change: number;
  description?: string;
  command?: string;
  seconds?: number;
  home?: Home;
  inspected?: string;
  errors?: string[];
  warnings?: string[];
  nodes?: Record<string, NodeState>;
  /** The drawing calls each `group` and its index here. */
  subgraphs?: string[];
  parameters?: Parameter[];
  extent?: Extent;
  selections?: SelectionInput[];
  values?: {name: string, text: string}[];
  before?: Scene | null;
  after?: Scene | null;
}
