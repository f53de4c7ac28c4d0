"""What the processes of `processes` find done already."""

import graphdatascience  # noqa: F401

import cdsma
import cdsma.server.run
from cdsma.loader import read

cdsma.place(read("ring:5"))
cdsma.place(read("topohub:sndlib/geant"), metric="km")
