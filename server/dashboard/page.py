"""Serves the page and its static files, with those that it shares with `--plot`."""

import json
from importlib.resources import files

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse, Response

from cdsma.model.keywords import declared
from cdsma.model.options import ServiceGoal

router = APIRouter()
STATIC = {
    folder + file.name: str(file)
    for folder, package in (("", "cdsma.server.dashboard"), ("drawing/", "cdsma.drawing"))
    for file in files(package).joinpath("static").iterdir()
}


@router.get("/")
def index() -> FileResponse:
    return static("index.html")


@router.get("/static/goal.js")
def goal_options() -> Response:
    """The page carries every option of a goal, also one for which it has no field."""
    script = f"export const GOAL = {json.dumps(list(declared(ServiceGoal)))};"
    return Response(script, media_type="text/javascript", headers={"Cache-Control": "no-cache"})


@router.get("/static/{name:path}")
def static(name: str) -> FileResponse:
    if name not in STATIC:
        raise HTTPException(404)
    return FileResponse(STATIC[name], headers={"Cache-Control": "no-cache"})
