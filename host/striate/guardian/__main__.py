"""Started by `striate.guardian.client`."""

from striate.guardian.process import main

main()
