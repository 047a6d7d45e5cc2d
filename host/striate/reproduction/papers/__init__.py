"""One module for each paper: its published figures, and the steps that measure ours."""

from striate.reproduction.papers import huang, liu, ming, shi, sun

PAPERS = {module.PAPER.name: module.PAPER for module in (ming, sun, shi, liu, huang)}
