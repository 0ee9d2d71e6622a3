# Input for python3: shortest paths through a grid with walls, kept as strings.
SIDE = 12
cells = {(x, y) for x in range(SIDE) for y in range(SIDE) if (x * 7 + y * y) % 5 != 3}
for start in sorted(cells)[:3]:
    routes, frontier = {start: ""}, [start]
    while frontier:
        x, y = here = frontier.pop(0)
        for step, there in zip("ENWS", [(x + 1, y), (x, y + 1), (x - 1, y), (x, y - 1)]):
            if there in cells and there not in routes:
                routes[there] = routes[here] + step
                frontier.append(there)
    print(start, max(routes.values(), key=len))
