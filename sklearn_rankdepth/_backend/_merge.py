"""Merging the results of blocks."""

from collections.abc import Iterable
from typing import Any, TypeVar

T = TypeVar("T")


def merge_two(first: Any, second: Any) -> Any:
    """Add arrays and numbers, merge summaries, and do either along a list."""
    if isinstance(first, list):
        return [merge_two(a, b) for a, b in zip(first, second, strict=True)]
    return first.merge(second) if hasattr(first, "merge") else first + second


def merge_all(parts: Iterable[T]) -> T:
    """Merge as a balanced tree, which holds few parts at once and keeps the work n log n."""
    stack: list[T] = []
    for count, part in enumerate(parts, start=1):
        stack.append(part)
        while count % 2 == 0:
            stack[-2:] = [merge_two(*stack[-2:])]
            count //= 2
    while len(stack) > 1:
        stack[-2:] = [merge_two(*stack[-2:])]
    return stack[0]
