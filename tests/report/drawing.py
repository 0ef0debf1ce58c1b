"""Drawing and saving figures takes most of a report's time, so a test asks for those that it needs."""

from contextlib import contextmanager

import pytest

from ucbench.report.rendering import images

BLANK = images.Drawn(b"", b"")
_render = images.render


@contextmanager
def drawing(*modules):
    """The figures that these modules draw are saved. Of the others, one of each kind is drawn, and all stay blank."""

    def render(drawings):
        wanted = [draw for draw in drawings if draw.func.__module__ in {module.__name__ for module in modules}]
        for draw in {draw.func: draw for draw in drawings if draw not in wanted}.values():
            draw()
        drawn = dict(zip(wanted, _render(wanted), strict=True))
        return [drawn.get(draw, BLANK) for draw in drawings]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(images, "render", render)
        yield
