// A hole that is `hole` across x and `hole_length` along y: an ellipse, or a rectangle with corners of radius `corner`.
across = hole / 2;
along = hole_length / 2;
// A corner's centre is (end, side); a flat too short to matter is left out.
end = elliptical || across - corner < 1e-7 * corner ? 0 : across - corner;
side = elliptical || along - corner < 1e-7 * corner ? 0 : along - corner;
// The outline is twelve pieces, anticlockwise from x: a flat, an arc and a flat in each quarter.
xs[] = {across, across, end, 0, -end, -across, -across, -across, -end, 0, end, across};
ys[] = {0, side, along, along, along, side, 0, -side, -along, -along, -along, -side};
sides[] = {};
tips[] = {};
joints[] = {};
