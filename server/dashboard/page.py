"""Serves the page and its static files."""

from importlib.resources import files

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse

router = APIRouter()
STATIC = {file.name: str(file) for file in files("cdsma.server.dashboard").joinpath("static").iterdir()}
STATIC["plotly.min.js"] = str(files("plotly").joinpath("package_data", "plotly.min.js"))


@router.get("/")
def index() -> FileResponse:
    return static("index.html")


@router.get("/static/{name}")
def static(name: str) -> FileResponse:
    if name not in STATIC:
        raise HTTPException(404)
    return FileResponse(STATIC[name], headers={"Cache-Control": "no-cache"})
