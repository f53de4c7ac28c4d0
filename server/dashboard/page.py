"""Serves the page and its static files, with those that it shares with `--plot`."""

from importlib.resources import files

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse

router = APIRouter()
STATIC = {
    folder + file.name: str(file)
    for folder, package in (("", "cdsma.server.dashboard"), ("drawing/", "cdsma.drawing"))
    for file in files(package).joinpath("static").iterdir()
}


@router.get("/")
def index() -> FileResponse:
    return static("index.html")


@router.get("/static/{name:path}")
def static(name: str) -> FileResponse:
    if name not in STATIC:
        raise HTTPException(404)
    return FileResponse(STATIC[name], headers={"Cache-Control": "no-cache"})
