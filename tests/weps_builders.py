"""Small WEPS management files. The values are made up."""

KILL, END = ("P 31 Kill", "2"), ("P 40 End crop",)
WHOLE_FIELD = ("G 02 Biomass", "1.0")


def operation(date, name, *records, speeds=None):
    """A record is its first line, and then its lines of values."""
    head = (f"O 01 {name}", speeds) if speeds else (f"O 02 {name}",)
    return "\n".join([f"D {date}", *("\n+ ".join(record) for record in (head, *records))])


def tillage(depth_mm=100, area=1.0):
    return "G 01 Tillage", f"{depth_mm} 0.5 {area} 100 50 200"


def sowing(date="01/05/01", name="Maize, test", crop_type=4, target=0, yield_flag=0, height_m=2.0, season="0 120 1400"):
    """The target is in kg/ha at 20 % moisture. Residue is 1.5 × the yield."""
    record = (
        "P 51 Seeding",
        "2 700 1",
        f"8 1 {int(target > 0)} {target or 5000} 1 1 {yield_flag}",
        "kg/ha",
        f"20 10000 {crop_type} 0.8 0.6 0.85",
        f"{height_m} 0.04 1.5 6 26 {season}",
        "-4 -12 0.01 0.9 0 33",
        "0 0.9 0.3 -0.05 0 0.9 0.5 0.03",
        "0.35 -0.05 1.0 1 18 0.05 0 0.8",
        "300 300 3 0.03 0 0 0 3",
        ".015 .015 .015 .015 0.1 0.03 400 3.0",
        "-1.2 0.6 1.5 0 0 0 0 0",
    )
    return operation(date, "Sow", ("G 03 Crop", name), record)


def harvest(date="01/10/01", cut=("P 32 Cut", "0 400 1 0 0")):
    return operation(date, "Combine", WHOLE_FIELD, KILL, cut, END)


def residue(code=50, standing=0.0, flat=0.0, buried=0.0, buried_mm=100):
    """In kg/m². It never rots, and 100 stems of 0.5 m × 4 mm stand on each m²."""
    lines = (f"{100 * bool(standing)} 0.5 {standing} {flat} 2", f"{buried} {buried_mm} 0 0")
    return f"P {code} Residue", *lines, "0 0 0 0 0 0.004 900 4.0", "-1.2 0.6"


def man_text(*operations, years=1, version="1.40"):
    return "\n".join([f"Version: {version}", f"*START {years}", *operations, "*END", "*EOF", ""])


def use_man(project, *operations, name="farm", **options):
    path = project.weather.daily.with_name(f"{name}.man")
    path.write_text(man_text(*operations, **options))
    project.managements, project.land.management = {**project.managements, name: {"rotation": path}}, name
    return path
