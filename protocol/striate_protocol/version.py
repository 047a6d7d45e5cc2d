"""The protocol's version, which is apart from the package's."""

from striate_protocol.errors import StriateError

MAJOR, MINOR = 1, 1


def check_version(host: tuple[int, ...], edge: tuple[int, ...]) -> None:
    """Minor versions work together. Each side is (major,) or (major, minor)."""
    if host[0] != edge[0]:
        host_name, edge_name = (".".join(map(str, side)) for side in (host, edge))
        raise StriateError(
            f"the host speaks protocol version {host_name} and the edge version {edge_name}: "
            f"upgrade Striate on the {'host' if host < edge else 'edge'}"
        )
