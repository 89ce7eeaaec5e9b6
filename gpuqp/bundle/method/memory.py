"""How long the peaks and the centres' average remember."""

from dataclasses import dataclass

_AVERAGING = 2.0  # the average weighs each centre by its age to the power of one less
_COLLAPSE = 0.01  # a value that falls to this share makes what was seen before it irrelevant


@dataclass(slots=True)
class Memory:
    _steps: int  # since the last collapse
    _height: float = 0.0  # the largest |f| since then
    _averaging: float = 0.0

    def after_step(self) -> None:
        self._steps += 1
        self._averaging = _AVERAGING / (self._steps - 1 + _AVERAGING)

    def take_averaging(self) -> float:
        """The share of the way to the centre that the average moves, once after each step."""
        share = self._averaging
        self._averaging = 0.0
        return share

    def collapse(self, centre: float) -> float:
        """The factor by which |f| has fallen, if that is by orders of magnitude, and else 1."""
        size = abs(centre)
        height = self._height
        if size >= _COLLAPSE * height:
            self._height = max(size, height)
            return 1.0
        self._height = size
        self._steps = 0
        return size / height
