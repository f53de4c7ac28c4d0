// Paints the sea, the land and the borders under a map.

export function shapesOf(outlines) {
  const joined = (shapes) => {
    const path = new Path2D();
    for (const shape of shapes) {
      path.moveTo(shape[0], shape[1]);
      for (let at = 2; at < shape.length; at += 2) path.lineTo(shape[at], shape[at + 1]);
    }
    return path;
  };
  return outlines && Object.fromEntries(Object.entries(outlines).map(([kind, shapes]) => [kind, joined(shapes)]));
}

export function paintGround(context, camera, shapes, colour) {
  context.fillStyle = colour(shapes ? "--sea" : "--land");
  context.fillRect(0, 0, camera.width, camera.height);
  if (!shapes) return;
  const stroke = (path, name, width) => {
    Object.assign(context, { strokeStyle: colour(name), lineWidth: width / camera.scale, lineJoin: "bevel" });
    context.stroke(path);
  };
  // The world repeats, for a network that crosses the date line.
  for (const turn of [-360, 0, 360]) {
    if (Math.abs(turn - camera.x) > 180 + camera.width / camera.scale / 2) continue;
    context.save();
    context.translate(...camera.toScreen([turn, 0]));
    context.scale(camera.scale, -camera.scale);
    context.fillStyle = colour("--land");
    context.fill(shapes.land);
    context.fillStyle = colour("--sea");
    context.fill(shapes.lakes);
    stroke(shapes.land, "--border", 0.5);
    stroke(shapes.states, "--border", 0.4);
    stroke(shapes.borders, "--border", 1);
    context.restore();
  }
}
