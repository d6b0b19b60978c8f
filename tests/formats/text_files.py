"""Small text exports, laid out as the instruments' programs write them."""


def write_lines(path, lines, encoding="utf-8"):
    path.write_bytes("".join(f"{line}\r\n" for line in lines).encode(encoding))


def write_tektronix_five_columns(path, time, channels):
    """A block of settings, times and volts for each channel, side by side."""
    blocks = []
    for name, volts in channels.items():
        settings = [f"Record Length,{len(time)},Points", f"Sample Interval,{time[1] - time[0]:.8e},s"]
        settings += [f"Source,{name},", "Vertical Units,V,", "Horizontal Units,s,"]
        settings += [",,"] * (len(time) - len(settings))
        blocks.append([f"{setting},{t:.8e},{v:.6f}" for setting, t, v in zip(settings, time, volts, strict=True)])
    write_lines(path, (",,".join(cells) for cells in zip(*blocks, strict=True)))


def write_lvm(path, time, channels, x_columns):
    """LabVIEW's measurement file with decimal commas. `x_columns` is No, One or Multi: how many columns hold times."""

    def row(first, values, second=""):
        """Under Multi, each later channel has a column of times before it."""
        return first + "\t" + (f"\t{second}\t" if x_columns == "Multi" else "\t").join(values)

    def number(value):
        return f"{value:.6E}".replace(".", ",")

    lines = ["LabVIEW Measurement\t", "Writer_Version\t2", "Separator\tTab", "Decimal_Separator\t,"]
    lines += [f"X_Columns\t{x_columns}", "***End_of_Header***\t", "\t", f"Channels\t{len(channels)}"]
    settings = {"Samples": str(len(time)), "Y_Unit_Label": "Volts", "X_Dimension": "Time"}
    settings |= {"X0": number(time[0]), "Delta_X": number(time[1] - time[0])}
    lines += [row(key, [value] * len(channels)) for key, value in settings.items()]
    lines += ["***End_of_Header***", row("X_Value", channels, "X_Value") + "\tComment"]
    for t, *volts in zip(time, *channels.values(), strict=True):
        lines.append(row("" if x_columns == "No" else number(t), map(number, volts), number(t)))
    write_lines(path, lines)


def write_setaram(path, seconds, celsius, milliwatts, milligrams):
    """UTF-16, with the furnace 2 K ahead. The file does not say which way is endothermic."""
    lines = ["Simulated run", "User : admin", "", "HeatFlow :", f" Initial Mass : {milligrams} mg", " Molar Mass : N/A"]
    lines += ["", "Index;Time (s);Furnace Temperature (°C);Sample Temperature (°C);TG (mg);HeatFlow (mW)"]
    rows = enumerate(zip(seconds, celsius, milliwatts, strict=True), 1)
    write_lines(path, lines + [f"{n};{s};{t + 2};{t};240.9;{q}" for n, (s, t, q) in rows], "utf-16")


def write_ta(path, seconds, celsius, milliwatts, milligrams, exotherm="Up"):
    """TA Instruments, in DOS's code page. Rows with a negative time mark segments."""
    sign = -1 if exotherm == "Up" else 1
    lines = ["CLOSED", "Sample\tSimulated", f"Size\t{milligrams:.5f}\tmg", f"Exotherm\t{exotherm}", "Nsig\t3"]
    lines += ["Sig1\tTime (min)", "Sig2\tTemperature (°C)", "Sig3\tHeat Flow (mW)", "StartOfData"]
    rows = [f"{s / 60}\t{t}\t{sign * q}" for s, t, q in zip(seconds, celsius, milliwatts, strict=True)]
    marker = "-1.000000\t20.00000\t0.0000000"
    write_lines(path, [*lines, marker, *rows[:10], marker, *rows[10:]], "cp437")


def write_netzsch(path, seconds, celsius, milliwatts, milligrams, exo=-1, separator=",", decimal="."):
    """The heat flow is per mass, and `exo` is the sign of an exothermic one."""
    settings = {
        "FORMAT": "NETZSCH5",
        "DECIMAL": {".": "POINT", ",": "COMMA"}[decimal],
        "SEPARATOR": {",": "COMMA", ";": "SEMICOLON"}[separator],
        "SAMPLE MASS /mg": str(milligrams).replace(".", decimal),
        "REFERENCE MASS /mg": "0",
        "EXO": f"{exo:+d}",
    }
    lines = [f"{f'#{key}:':29}{separator}{value:20}" for key, value in settings.items()]
    lines += ["", separator.join(["##Temp./°C", "Time/min", "DSC(subtr.)/(mW/mg)", "Sensit./(uV/mW)", "Segment"])]
    for s, t, q in zip(seconds, celsius, milliwatts, strict=True):
        cells = f"{t:9.5f}", f"{s / 60:9.5f}", f"{-exo * q / milligrams:16.9e}", "1.02105", "1"
        lines.append(separator.join(cells).replace(".", decimal))
    write_lines(path, lines, "cp1252")


def write_named_columns(path, seconds, celsius, milliwatts):
    rows = (f"{s},{t},{q}" for s, t, q in zip(seconds, celsius, milliwatts, strict=True))
    write_lines(path, ["time [s],T [degC],heat flow [mW]", *rows])
