"""The pages and pictures in an Open Board's package, and where its links lead."""

import posixpath
from contextlib import suppress
from functools import cached_property
from urllib.parse import unquote

import msgspec

from striate.bedside.boards import pictures
from striate.bedside.boards.board_file import (
    BoardLink,
    ImageEntry,
    Manifest,
    PageFile,
    parse,
    text_of,
)
from striate.bedside.boards.package import MANIFEST, BoardError, Package, inside

MAX_PAGES = 500


class PageSet:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._files: dict[str, PageFile] = {}
        listed = package.read(MANIFEST) if MANIFEST in package.names else None
        self._manifest = Manifest() if listed is None else parse(MANIFEST, listed, Manifest)
        self._boards = self._manifest.paths.boards or {}
        self._images = self._manifest.paths.images or {}
        for path in (*self._boards.values(), *self._images.values()):
            _meanings(path or "", "")
        listed_pages = filter(None, map(self._find, self._boards.values()))
        others = (name for name in package.names if name.lower().endswith(".obf"))
        self.names = list(dict.fromkeys([*listed_pages, *others])) or package.lone
        self.root_is_named = bool(self._manifest.root) or len(self.names) == 1
        self.root = self._root()

    def page(self, name: str) -> PageFile:
        if name not in self._files:
            if len(self._files) == MAX_PAGES:
                raise BoardError(f"it has over {MAX_PAGES} pages: export fewer")
            page = parse(name, self._package.read(name) or b"", PageFile)
            if not page.format.startswith("open-board-0."):
                raise BoardError(
                    f"{name[:80]!r} has the format {page.format[:40]!r}: export it as "
                    "open-board-0.1"
                )
            self._files[name] = page
        return self._files[name]

    def target(self, link: BoardLink, beside: str) -> str | None:
        """The page that a link leads to: by its path, or else by its id or address."""
        for path in link.path, self._boards.get(text_of(link.id)):
            if path and (name := self._find(path, beside)):
                return name
        keys = filter(None, (text_of(link.id), link.url, link.data_url))
        return next((self._by_key[key] for key in keys if key in self._by_key), None)

    def check(self, image: ImageEntry, beside: str) -> None:
        """Raises if its path leads outside. Cboard's begin with a slash, and its manifest has the
        true place."""
        path = image.path or ""
        _meanings(path, beside)
        known = image.data or text_of(image.id) in self._images or self._package.lone
        if path.startswith("/") and not (known or self.image(image, beside)):
            inside(path)

    def image(self, image: ImageEntry, beside: str) -> bytes | None:
        if content := pictures.from_data_uri(image.data or image.url or ""):
            return content
        paths = self._images.get(text_of(image.id)), image.path
        if (image.path or "").startswith("/"):
            paths = paths[0] or f"images{image.path}", paths[1]
        else:
            paths = paths[::-1]
        names = (self._find(path, beside) for path in paths if path)
        return next((self._package.read(name) for name in names if name), None)

    def files(self) -> dict[str, bytes]:
        """All that was read, with a manifest that names the first page."""
        manifest = msgspec.structs.replace(self._manifest, root=self.root)
        if self._package.lone:
            # In an archive, a path with a slash at its start has to be listed.
            own = (image for page in self._files.values() for image in page.images or ())
            slashed = (image for image in own if image and (image.path or "").startswith("/"))
            manifest.paths.images = {text_of(image.id): image.path for image in slashed}
        return self._package.used | {MANIFEST: msgspec.json.encode(manifest)}

    def _root(self) -> str:
        if root := self._manifest.root:
            if not (found := self._find(root) or self._find(self._boards.get(root, root))):
                raise BoardError(f"its first page {root[:80]!r} is not in it: export it again")
            return found
        if not self.names:
            raise BoardError("it has no page (.obf) in it: export it in Open Board Format")
        if len(self.names) == 1:
            return self.names[0]
        links = {name: self._links(name) for name in self.names}
        linked = {target for targets in links.values() for target in targets}

        def merit(name: str) -> tuple[int, bool, int]:
            reached, seen = [name], {name}
            for page in reached:
                reached += (new := links.get(page, set()) - seen)
                seen |= new
            return len(reached), name not in linked, len(links[name])

        return max(self.names, key=merit)

    def _links(self, name: str) -> set[str]:
        links = (own.load_board for own in self.page(name).buttons if own and own.load_board)
        return {self.target(link, name) or name for link in links} - {name}

    @cached_property
    def _by_key(self) -> dict[str, str]:
        found: dict[str, str] = {}
        for name in self.names[:MAX_PAGES]:
            with suppress(BoardError):
                page = self.page(name)
                keys = filter(None, (text_of(page.id), page.url, page.data_url))
                found = dict.fromkeys(keys, name) | found
        return found

    def _find(self, path: str, beside: str = "") -> str | None:
        return next(filter(None, map(self._package.find, _meanings(path, beside))), None)


def _meanings(path: str, page: str) -> list[str]:
    """A path counts from the package's top. Some programs write it from their page's folder or as
    in a web address, and a page may have been unpacked from its archive."""
    path, folder = path.replace("\\", "/").lstrip("/"), posixpath.dirname(page)
    nearby = posixpath.join(folder, path)
    names = [inside(name) for name in ([nearby] if path.startswith("..") else [path, nearby])]
    with suppress(BoardError):
        names.append(inside(unquote(names[0])))
    sibling = posixpath.basename(names[0])
    return [*names, sibling] if not folder and sibling.lower().endswith(".obf") else names
