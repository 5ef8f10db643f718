// Starts each part of the page. They all follow the store.

import {startBoard} from './board/board.js';
import {startFiles} from './files/files.js';
import {startPanel} from './panel/panel.js';
import {startPanes} from './panes.js';
import {startPictures} from './pictures/pictures.js';
import {follow} from './store.js';
import {startText} from './text/text.js';

startPanes();
startFiles();
startText();
startBoard();
startPanel();
startPictures();
follow();
