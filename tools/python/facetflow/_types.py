"""Annotations that tell @ff.node the type of a wire. Fields are arrays."""

from pathlib import Path
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

VertexScalars = Annotated[NDArray[np.float64], "vertex_scalars"]
VertexPoints = Annotated[NDArray[np.float64], "vertex_points"]
VertexVectors = Annotated[NDArray[np.float64], "vertex_vectors"]
Selection = Annotated[NDArray[np.bool_], "selection"]
FaceScalars = Annotated[NDArray[np.float64], "face_scalars"]
FacePoints = Annotated[NDArray[np.float64], "face_points"]
FaceVectors = Annotated[NDArray[np.float64], "face_vectors"]
FaceSelection = Annotated[NDArray[np.bool_], "face_selection"]
EdgeScalars = Annotated[NDArray[np.float64], "edge_scalars"]
EdgeSelection = Annotated[NDArray[np.bool_], "edge_selection"]
InputFile = Annotated[Path, "input_file"]
OutputFile = Annotated[Path, "output_file"]
