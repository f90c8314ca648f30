"""Seeded drives, faults and rules, for the test that all commands give one account of a drive.

A new feature adds its signal to SIGNALS, its rules to `rule_pool` and its flags to `run_flags`.
"""

# Each with the units that a rule may want it in, and the factor and offset that lead there.
SIGNALS = {
    "speed": {"km/h": (1, 0), "mph": (1 / 1.609344, 0), "m/s": (1 / 3.6, 0)},
    "rpm": {"rpm": (1, 0)},
    "coolant_temp": {"°C": (1, 0), "°F": (1.8, 32)},
    "fuel_rate": {"L/h": (1, 0)},
    "latitude": {"°": (1, 0)},
}
FAULTS = ["unplug", "dead-pid", "lost-reply", "ignition-off", "silent-ecu"]
COLUMNS = "time,speed,rpm,coolant_temp,fuel_rate,ignition,latitude,longitude,gps_speed,hour,weekday"


def drive(random):
    """Trips with stops between them, as the text of a trace, and its length in seconds."""
    clock = f"{random.choice([7.5, 21.97, 23.98])},{random.randint(1, 7)}"
    rows, time, latitude = [], 0, 49.0

    def add(speed, rpm, ignition, seconds):
        nonlocal time, latitude, clock
        coolant, fuel = random.randint(80, 120), rpm / 500
        rows.append(
            f"{time},{speed},{rpm},{coolant},{fuel},{ignition},{latitude:.6f},8,{speed},{clock}"
        )
        time, latitude, clock = time + seconds, latitude + speed * seconds / 400_000, "#,#"

    for _ in range(random.randint(2, 3)):
        for _ in range(random.randint(3, 6)):
            speed = random.choice([0, 30, 80, 130])
            add(speed, 800 + 25 * speed, 1, random.randint(5, 40))
        add(0, 0, 1, 2)
        add(0, 0, 0, random.choice([20, 50, 70, 400]))
    add(0, 0, 0, 0)
    return "\n".join([COLUMNS, *rows, ""]), time


def rule_pool(name, amount):
    """`name` gives the input of a signal, and `amount` a quantity in that input's unit."""
    speed, coolant, rpm = name("speed"), name("coolant_temp"), name("rpm")
    return {
        "fast": f"trigger {speed} > {amount('speed', 100)}",
        "hot": f"trigger {coolant} > {amount('coolant_temp', 105)} for 5s",
        "strained": f"trigger {rpm} > 3000 && {coolant} > {amount('coolant_temp', 100)} for 2s",
        "braking": f"trigger rate({speed}, over: 3s) < {-amount('speed', 3)}",
        "thirsty": f"trigger @0.5Hz {name('fuel_rate')}.aggregate(over: 10s, using: avg)"
        ".defaults(to: 0.0) > 5.0",
        "silent": f"trigger @1Hz {rpm}.aggregate(over: 15s, using: count) == 0",
        "north": f"trigger {name('latitude')} > 49.02",
        "service": f"trigger distance > {amount('speed', 25_000)}",
        "rested": "trigger parked for 1min",
        "long_trip": "trigger trip_time > 70",
        "far": "trigger trip_distance > 1.5",
        "night": "trigger hour >= 22 && weekday != 3",
    }


def rules(random):
    """Some of the pool, over all the signals in random units, under their own names or others."""
    units = {signal: random.choice(list(choices)) for signal, choices in SIGNALS.items()}
    names = {signal: random.choice([signal, f"my_{signal}"]) for signal in SIGNALS}

    def amount(signal, value):
        factor, offset = SIGNALS[signal][units[signal]]
        return round(value * factor + offset, 2)

    pool = rule_pool(names.get, amount)
    chosen = random.sample(sorted(pool), random.randint(4, 9))
    triggers = "".join(f'#[name="{rule}"] {pool[rule]}\n' for rule in chosen)
    inputs = [
        f'#[signal="{signal}", unit="{units[signal]}"] input {names[signal]} : Float64\n'
        for signal in SIGNALS
    ]
    for host in ("parked", "trip_time", "trip_distance", "hour", "weekday"):
        if host in triggers:
            inputs.append(f"input {host} : {'Bool' if host == 'parked' else 'Float64'}\n")
    return "".join(inputs) + f"#[persist] output distance := total({names['speed']})\n" + triggers


def run_flags(random, seconds):
    """The policy `fixed` asks for the same whatever the rules, so two runs get the same samples."""
    flags = ["--pace=max", "--policy=fixed", "--gps=sim", f"--budget={random.choice([3, 8])}"]
    flags += [f"--max-pids={random.choice([1, 6])}", f"--seed={random.randint(1, 99)}"]
    flags += random.choice([[], ["--car=short-vin"]])
    for fault in random.sample(FAULTS, random.randint(0, 3)):
        flags.append(f"--fault={fault}@{random.randint(5, seconds)}s+{random.choice([8, 35, 90])}s")
    return flags
