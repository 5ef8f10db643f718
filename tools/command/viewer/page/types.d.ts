// What the server and the page say to each other, for `tsc --checkJs`. Strings that name blobs are marked as such.
declare module '*/three.module.js';
declare module '*/TrackballControls.js';
declare const CodeMirror: any;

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
  unit: string;
  required: boolean;
  /** Its default is not in effect until it is given. */
  mattersIfGiven: boolean;
  /** The type of the node that it comes from, unless the graph declares it. */
  exposedBy: string;
  extensions: string[];
  isGiven?: boolean;
  /** Whether it was set in the page. */
  isChanged?: boolean;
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
  /** Of the last time that it ran. */
  seconds?: number;
  reason?: string;
}

/** An input or output of the graph, and the file for it. */
interface FileChoice {
  name: string;
  type: string;
  help: string;
  isInput: boolean;
  required: boolean;
  file: string;
}

interface ShownValue {
  name: string;
  type: string;
  text: string;
  /** Of a list: its length, and its first entries. */
  length?: number;
  rows?: string[];
}

/** What is optional is missing until a first run has come that far. */
interface State {
  version: number;
  graph: string;
  running: boolean;
  change: number;
  /** Rises with each edit. */
  revision: number;
  /** Rises when another graph is opened. */
  opening: number;
  description: string;
  command: string;
  hasPlace: boolean;
  isStandard: boolean;
  /** The names of the graph files that are not saved, and of those that have changed under that. */
  edited: string[];
  conflicts: string[];
  canUndo: boolean;
  canRedo: boolean;
  files: FileChoice[];
  hasPainting: boolean;
  hints: string[];
  seconds?: number;
  home?: Home;
  inspected?: string;
  /** The node whose mesh is shown because the graph has no result yet. */
  standIn?: string;
  items?: {count: number, shown: number, areLevels: boolean} | null;
  /** The mistakes in the graph, and the failures of its run. */
  errors?: string[];
  failures?: string[];
  warnings?: string[];
  nodes?: Record<string, NodeState>;
  /** The drawing calls each `group` and its index here. */
  subgraphs?: string[];
  parameters: Parameter[];
  extent?: Extent;
  selections?: SelectionInput[];
  values?: ShownValue[];
  before?: Scene | null;
  after?: Scene | null;
}

/** Names of wire types, of which any will do. Without any, every type does. */
type Types = string[];
/** The first line and column, and the last. They count from 1, in characters. */
type Span = [number, number, number, number];

interface Socket {
  name: string;
  types: Types;
  help: string;
}

interface NodeType {
  family: string;
  summary: string;
  details: string;
  inputs: Socket[];
  params: Parameter[];
  outputs: Socket[];
  /** Of a part of the language: all that it takes. */
  keys?: string[];
}

interface Catalog {
  types: Record<string, NodeType>;
  colors: Record<string, string>;
  /** The types that a file can hold. */
  inputs: string[];
}

interface Port {
  name: string;
  types: Types;
  required?: boolean;
  isParam?: boolean;
  /** A wire into it adds an entry to a map or a list. */
  adds?: boolean;
  /** Its wire is not written here, and cannot be changed. */
  fixed?: boolean;
  from?: {box: string, output: number, word: string} | null;
  text?: string;
}

interface Box {
  id: string;
  kind: 'node' | 'input' | 'outer' | 'output' | 'next' | 'collect' | 'until';
  name: string;
  type: string;
  fullName: string;
  inputs: Port[];
  outputs: Socket[];
  mistakes: string[];
  /** `moves` or `expose` has made it. */
  implied: boolean;
  /** The rest is for nodes that are written out. */
  settings?: Record<string, string>;
  entries?: Record<string, Parameter[][]>;
  opens?: boolean;
  /** Only a case that is not chosen reads it. */
  idle?: boolean;
  lines?: string;
}

interface Mistake {
  text: string;
  isError: boolean;
  place: string;
  /** Null unless it is in the board's file. */
  span: Span | null;
}

/** One graph or loop. The boxes are null, and what is optional is missing, unless its text is YAML. */
interface Board {
  revision: number;
  /** The names of the nodes that lead here. */
  scope: string[];
  /** Its file's key, which is empty for the graph that is open. */
  file: string;
  name: string;
  text: string;
  isLoop: boolean;
  readOnly: boolean;
  mistakes: Mistake[];
  boxes: Box[] | null;
  types?: Record<string, NodeType>;
  places?: {id: string, scope: string[], span: Span}[];
  /** All that the file can name, and whether it can be named here. */
  sources?: {word: string, types: Types, isSeen: boolean}[];
}

/** A wire's two ends, or one of them. `from` is a word such as "near.count". */
interface Ends {
  from?: string;
  box?: string;
  port?: string;
}

type Action =
  {do: 'undo' | 'redo'} |
  {do: 'open', name: string} |
  {do: 'save', name: string, confirmed: string[]} |
  {do: 'settle', keep: boolean} |
  {do: 'type', file: string, text: string, seen: number} |
  {do: 'parameter' | 'input' | 'output', name: string, value: string, slides?: boolean} |
  {do: 'default', name: string, scope: string[]} |
  {do: 'set', box: string, name: string, value: string, slides?: boolean, isPicked?: boolean} |
  {do: 'rename' | 'promote' | 'detach', box: string, name: string} |
  {do: 'add' | 'add input' | 'add output', type?: string, after?: string, isPicked?: boolean} & Ends |
  {do: 'connect' | 'disconnect', oldBox?: string, oldPort?: string} & Ends |
  {do: 'insert', node: string} & Ends |
  {do: 'remove' | 'bypass' | 'loop' | 'group', boxes: string[], name?: string} |
  {do: 'paste', text: string};

interface Answer {
  board: Board;
  change: number;
  refusal?: string;
  remark?: string;
  selected?: string[];
  /** Of saving: the files, or else the one that is in the way. */
  wrote?: string[];
  exists?: string;
}

interface Listing {
  folder: string;
  parent: string | null;
  roots: string[];
  entries: {name: string, path: string, kind: 'folder' | 'mesh' | 'graph' | 'other', size: string}[];
}

interface Point {
  x: number;
  y: number;
}

interface Rectangle extends Point {
  width: number;
  height: number;
}
