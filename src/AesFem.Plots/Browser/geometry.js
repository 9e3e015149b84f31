// Reads values off the mesh, and cuts it. Knows nothing of the page.
"use strict";

/** The value at a point of a flat mesh, linear in each triangle; null outside. */
function valueAt({ points, cells }, values, x, y) {
    for (let start = 0; start < cells.length; start += 3) {
        const a = cells[start], b = cells[start + 1], c = cells[start + 2];
        const ax = points[3 * a] - x, ay = points[3 * a + 1] - y;
        const bx = points[3 * b] - x, by = points[3 * b + 1] - y;
        const cx = points[3 * c] - x, cy = points[3 * c + 1] - y;
        const wa = bx * cy - by * cx, wb = cx * ay - cy * ax, wc = ax * by - ay * bx, area = wa + wb + wc;
        if (wa / area >= 0 && wb / area >= 0 && wc / area >= 0 && area !== 0) {
            return (wa * values[a] + wb * values[b] + wc * values[c]) / area;
        }
    }
    return null;
}

/**
 * What is left of a solid where side × (coordinate − level) ≤ 0: its surface with the cut face, and its sharp edges,
 * as the attributes of two traces.
 */
function cut({ points, cells, surface, creases }, values, axis, level, side) {
    const heights = values.map((_, node) => side * (points[3 * node + axis] - level));
    const isKept = node => heights[node] <= 0;
    const solid = { x: [], y: [], z: [], intensity: [], i: [], j: [], k: [] }, lines = { x: [], y: [], z: [] };

    // A vertex is a kept node, or the point where the plane meets the edge from it to a node that is cut away.
    function vertex(kept, other = kept) {
        const share = isKept(other) ? 0 : heights[kept] / (heights[kept] - heights[other]);
        const along = index =>
            points[3 * kept + index] + share * (points[3 * other + index] - points[3 * kept + index]);
        return [along(0), along(1), along(2), values[kept] + share * (values[other] - values[kept])];
    }

    function addPolygon(vertices) {
        const first = solid.x.length;
        vertices.forEach(([x, y, z, value], index) => {
            solid.x.push(x), solid.y.push(y), solid.z.push(z), solid.intensity.push(value);
            if (index >= 2) solid.i.push(first), solid.j.push(first + index - 1), solid.k.push(first + index);
        });
    }

    function addLine(from, to) {
        lines.x.push(from[0], to[0], null), lines.y.push(from[1], to[1], null), lines.z.push(from[2], to[2], null);
    }

    for (let start = 0; start < surface.length; start += 3) {
        const polygon = [], crossings = [];
        for (let corner = 0; corner < 3; corner++) {
            const from = surface[start + corner], to = surface[start + (corner + 1) % 3];
            if (isKept(from)) polygon.push(vertex(from));
            if (isKept(from) !== isKept(to)) {
                crossings.push(isKept(from) ? vertex(from, to) : vertex(to, from));
                polygon.push(crossings.at(-1));
            }
        }
        addPolygon(polygon);
        if (crossings.length > 0) addLine(...crossings);
    }

    for (let start = 0; start < cells.length; start += 4) {
        const count = isKept(cells[start]) + isKept(cells[start + 1])
            + isKept(cells[start + 2]) + isKept(cells[start + 3]);
        if (count === 0 || count === 4) continue;
        const nodes = [...cells.subarray(start, start + 4)], away = nodes.filter(node => !isKept(node));
        const face = nodes.filter(isKept).flatMap(kept => away.map(other => vertex(kept, other)));
        addPolygon(count === 2 ? [face[0], face[1], face[3], face[2]] : face);
    }

    for (let start = 0; start < creases.length; start += 2) {
        const [lower, upper] = [creases[start], creases[start + 1]].sort((a, b) => heights[a] - heights[b]);
        if (isKept(lower)) addLine(vertex(lower), isKept(upper) ? vertex(upper) : vertex(lower, upper));
    }

    return [solid, lines];
}
