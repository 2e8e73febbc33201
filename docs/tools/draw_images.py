"""Draws docs/images/. It needs the extra [test], and Chromium for the picture of a report."""

from __future__ import annotations

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Arc
from PIL import Image
from playwright.sync_api import sync_playwright

import cagefind
from cagefind._base.type_names import typeset
from cagefind._view.colours import colour_of, rgb_of

DOCS = Path(__file__).resolve().parents[1]
EXAMPLES, IMAGES = DOCS.parent / "examples", DOCS / "images"
BLUE, RED = "#0072B2", "#D55E00"
# To the right, up, and towards the eye.
TILT = np.linalg.qr(np.array([[1, 0.25, 0.3], [-0.1, 1, 0.35], [0, -0.3, 1]]).T)[0].T


def panels(titles: list[str], reach: float) -> tuple[Figure, Any]:
    figure = Figure(figsize=(1.7 * len(titles), 1.95), dpi=150, layout="constrained")
    row = figure.subplots(1, len(titles))
    for axes, title in zip(row, titles, strict=True):
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect=1)
        axes.set_title(title, size=10)
        axes.axis("off")
    return figure, row


def save(figure: Any, name: str, dpi: float = 150) -> None:
    figure.savefig(IMAGES / name, dpi=dpi)
    shrink(IMAGES / name)


def shrink(path: Path) -> None:
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=2)
    small.save(path, optimize=True)


def draw_faces(axes: Any, faces: list[Any], colour: str) -> None:
    """From the back to the front."""
    for order, face in enumerate(sorted(faces, key=lambda face: face[:, 2].mean())):
        shade = 0.5 + 0.06 * face.mean(axis=0) @ [-0.6, 0.8, 0.3]
        fill = np.add(rgb_of(colour), np.subtract(1, rgb_of(colour)) * np.clip(shade, 0, 1))
        axes.fill(*face.T[:2], facecolor=(*fill, 0.82), edgecolor="#222222", zorder=order)
        axes.plot(*face.T[:2], "o", color="#222222", markersize=2.5, zorder=order)


def faces_of(cage: cagefind.Cage) -> list[Any]:
    where = dict(zip(cage.waters.tolist(), (cage.positions - cage.centre) @ TILT.T, strict=True))
    return [np.array([where[water] for water in face]) for face in cage.faces]


def crystal(name: str) -> cagefind.Cages:
    return cagefind.find_cages(cagefind.read(EXAMPLES / f"{name}.cif").repeat(2, 2, 2))


def steps() -> None:
    figure, (bond, ring, chord, cup) = panels(["bond", "ring", "chord", "cup"], 4.4)
    for x, angles in ((-2.3, (20, 124.5)), (2.9, (52, -52))):
        for angle in np.radians(angles):
            end = x + 1.6 * np.cos(angle), 1.6 * np.sin(angle)
            bond.plot([x, end[0]], [0, end[1]], color="#555555", linewidth=2)
            bond.plot(*end, "o", color="white", markeredgecolor="#555555", markersize=8)
        bond.plot(x, 0, "o", color=RED, markersize=14)
    bond.plot([-2.3, 2.9], [0, 0], "--", color=BLUE, zorder=0)
    bond.add_patch(Arc((-2.3, 0), 5, 5, theta2=20, color="#555555"))
    bond.plot([-2.3, 0.3], [0, 2.6 * np.tan(np.radians(20))], ":", color="#555555", zorder=0)
    bond.text(0.1, 1.3, "≤ 30°", size=8, ha="center")
    bond.text(0.3, -1.1, "≤ 3.5 Å", size=8, ha="center", color=BLUE)
    for axes, size, squeeze in ((ring, 5, 1), (chord, 6, 0.62)):
        angles = np.pi / 2 + 2 * np.pi * np.arange(size) / size
        points = 3.2 * np.column_stack([np.cos(angles), squeeze * np.sin(angles), 0 * angles])
        draw_faces(axes, [points], BLUE)
    chord.plot(*points[[0, 3]].T[:2], color=RED, linewidth=2)
    cage = crystal("sI")["512"][0]
    faces = faces_of(cage)
    lowest = int(np.argmin([face.mean(axis=0) @ [0, 1, 0.8] for face in faces]))
    bottom, walls, *_ = cage.layers(lowest)
    draw_faces(cup, [faces[i] + np.array([0, 1, 0]) for i in bottom + walls], BLUE)
    save(figure, "steps.png")


def standard() -> None:
    homes = {
        "5^12": "sI",
        "5^12 6^2": "sI",
        "5^12 6^4": "sII",
        "4^3 5^6 6^3": "sH",
        "5^12 6^8": "sH",
    }
    figure, row = panels([*map(typeset, homes)], 6.6)
    for axes, (name, home) in zip(row, homes.items(), strict=True):
        draw_faces(axes, faces_of(crystal(home)[name][0]), colour_of(name))
    save(figure, "standard.png")


def kinds() -> None:
    frames = cagefind.Trajectory(EXAMPLES / "methane.xtc", EXAMPLES / "methane.gro")[:10]
    cages = [cage for frame in frames for cage in cagefind.find_cages(frame, "fsica")]
    chosen = [
        next(cage for cage in cages if cage.type == "5^12"),
        min((c for c in cages if c.kind == "non-sec"), key=lambda cage: len(cage.waters)),
        next(cage for cage in cages if cage.type == "[5^10 6^2]_1"),
    ]
    figure, row = panels([f"{cage.kind}: {typeset(cage.type)}" for cage in chosen], 5.2)
    for axes, cage in zip(row, chosen, strict=True):
        faces = faces_of(cage)
        corners, counts = np.unique(np.concatenate(faces), axis=0, return_counts=True)
        if (counts != 3).any():  # turned so that a marked water is towards the eye
            turn = np.linalg.qr(np.column_stack([corners[counts != 3][0], np.eye(3)]))[0][:, ::-1]
            turn = (turn * np.sign(corners[counts != 3][0] @ turn[:, 2])) @ TILT
            faces, corners = [face @ turn for face in faces], corners @ turn
        draw_faces(axes, faces, BLUE)
        axes.plot(*corners[counts != 3].T[:2], "o", color=RED, markersize=7, zorder=99)
    save(figure, "kinds.png")


def runs(work: Path) -> None:
    nucleation = cagefind.analyze(
        EXAMPLES / "nucleation.lammpstrj.xz", "guests,clusters", work / "n", dt=50
    )
    growth = cagefind.analyze(
        EXAMPLES / "growth.lammpstrj.xz", "solid", work / "g", dt=40, profile="z"
    )
    save(cagefind.draw_cages(growth.cages(-1)), "slab.png", 220)
    save(cagefind.draw_cages(nucleation.cages(7), only="largest"), "nucleus.png")
    save(nucleation.plot("counts,occupancy"), "curves.png")
    save(growth.plot("growth_rate,cage_density_profile"), "growth.png")
    melt = cagefind.analyze(
        EXAMPLES / "melting.lammpstrj.xz", "phases", dt=6, names="2=CH4", profile="z"
    )
    save(melt.plot("phases,bubbles,densities"), "melt.png")
    grains = cagefind.find_cages(cagefind.read(EXAMPLES / "polycrystal.lammpstrj.xz"))
    save(cagefind.draw_cages(grains, colour="grain"), "grains.png")
    with sync_playwright() as playwright:
        flags = ["--no-sandbox", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        page = browser.new_page(viewport={"width": 1300, "height": 870})
        page.goto(Path(cagefind.write_report(nucleation)).as_uri())
        page.locator("#slider").fill("18")
        page.locator("#slider").blur()
        page.wait_for_timeout(2000)
        page.screenshot(path=IMAGES / "report.png")
    shrink(IMAGES / "report.png")


if __name__ == "__main__":
    steps()
    standard()
    kinds()
    with TemporaryDirectory() as folder:
        runs(Path(folder))
