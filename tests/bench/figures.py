"""How the station's benchmarks print a figure."""


def report(name, value, unit, good):
    print(f"{name:58} {value:8.2f} {unit}{'' if good else '  MISSED'}", flush=True)
    return good
