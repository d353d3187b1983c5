"""Times the harness and its Python peers on the same work and cores. Run `scripts/peers.sh`.

`rows` says what is compared, in the terms of `work`. `harness` times the binary. `contest` finds a
peer's best settings and times it in the processes of `workers`. `table` prints the result.
"""
