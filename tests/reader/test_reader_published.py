"""Files laid out as statistical offices and programs write them. The figures are invented."""

import pytest

from lotkarepro import DataWarning, InputError
from lotkarepro.lifetable import LifeTable


def columns(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("list")


@pytest.mark.parametrize(
    ("years", "names", "full"),
    [
        ('"2019","2019"', '"Male","Female"', ["2019 male", "2019 female"]),
        ("2019,2015", "Female,Female", ["2019 female", "2015 female"]),
    ],
)
def test_the_world_health_organizations_export(read, years, names, full):
    ages = ["<1 year", "1-4 years", "5-84  years", "85+ years"]
    rows = [f'"nMx - death rate","{age}","0.02","0.025"' for age in ages]
    rows += [f'"ex - expectation of life","{age}","50","40"' for age in ages]
    data = read("\n".join([f",,{years}", f'"Indicator","Age Group",{names}', *rows]))
    data = data.rename(columns=data.attrs["full_names"])
    assert list(data) == ["indicator", "age group", *full]
    rates = data[data["indicator"].str.startswith("nMx")]
    assert rates["age group"].tolist() == [0, 1, 5, 85]
    assert LifeTable.from_mx(rates["age group"], rates[full[1]]).expectation == pytest.approx(
        40
    )


@pytest.mark.parametrize("separator", ["\t", ";", ","])
@pytest.mark.parametrize("corner", ["geo", "geo\\TIME_PERIOD"])
@pytest.mark.parametrize("years", [["2019", "2020", "2021"], ["2021", "2020", "2015"]])
def test_eurostats_flags_are_parted_from_the_values(read, separator, corner, years):
    rows = [
        [corner, *years],
        ["AT", "84.6 p", "83.0 e", ": "],
        ["BE", "81.5 bep", "80.1 ", ": c"],
    ]
    first, second, third = years
    assert columns(read("\n".join(map(separator.join, rows)))) == {
        corner.lower(): ["AT", "BE"],
        first: [84.6, 81.5],
        second: [83.0, 80.1],
        third: [None, None],
        f"{first} flag": ["p", "bep"],
        f"{second} flag": ["e", None],
        f"{third} flag": [None, "c"],
    }


def test_eurostats_keys_with_commas_and_a_single_period(read):
    data = read("sex,age,geo\\time\t2020Q1 \nF,Y1,AT\t84.6 p\n")
    assert data.to_numpy().tolist() == [["F,Y1,AT", 84.6, "p"]]


def test_letters_are_flags_only_under_a_period(read):
    with pytest.raises(InputError, match="'5 d' is not a number"):
        read("pump,life\nA,4\nB,5 d\n")
    with pytest.raises(InputError, match="'5 m' is not a number"):
        read("geo,2019,2020,2021\nA,4,4,4\nB,5 m,4,4\n")
    kept = read("geo,2019,2020,2021\nA,4 p,4,4\n", text=["2019"])
    assert kept.to_numpy().tolist() == [["A", "4 p", 4, 4]]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ('"qx" "lx"\n"1" 0.5 100\n"2" 1 50\n', [1, 2]),
        ('"qx","lx"\n"60",0.5,100\n"85+",1,50\n', [60, 85]),
        ('"qx";"lx"\n"New York";0,5;100\n"Bern";1;50\n', ["New York", "Bern"]),
        ("qx\tlx\n1\t0.5\t100\n2\t1\t50\n", [1, 2]),
        ("qx lx\nAT 0.5 100\nBE 1 50\n", ["AT", "BE"]),
    ],
)
def test_rs_header_is_one_cell_short(read, content, names):
    assert columns(read(content)) == {"column 1": names, "qx": [0.5, 1], "lx": [100, 50]}


def test_r_writes_a_single_column(read):
    assert columns(read('"x"\n"1" 0.5\n"2" 0.7\n')) == {"column 1": [1, 2], "x": [0.5, 0.7]}


def test_a_short_header_need_not_be_rs(read):
    with pytest.warns(DataWarning, match="line 1 is one cell short"):
        assert read("qx\tlx\n0\t0.5\t100\n5\t1\t50\n")["lx"].tolist() == [100, 50]
    with pytest.raises(InputError, match="line 2 has 3 cells"):
        read("year,rate\n1,2,5\n2,4,5\n")


@pytest.mark.parametrize(
    ("names", "units"),
    [
        (";q(x);l(x)", ";Ziffer;Anzahl"),
        (";qx;lx", ";Pravděpodobnost;Počet"),
        ("x;qx;lx", "Jahre;Ziffer;Anzahl"),
        ("x;dx;lx", "År;Antal;Antal"),
        (";geburten;sterbefälle", ";Anzahl;in Tausend"),
    ],
)
def test_names_stand_above_their_units(read, names, units):
    data = read(f"Tafel\n{names}\n{units}\n0 Jahre;0,5;100\n1 Jahr;1;50\n")
    assert list(data)[1:] == names.split(";")[1:]
    assert data.to_numpy().tolist() == [[0, 0.5, 100], [1, 1, 50]]
    assert list(data.attrs["notes"]) == [1, 3]


@pytest.mark.parametrize(
    "sexes", ["Men,,,Women,,", "Men,,,Women", "Men,Men,Men,Women,Women,Women"]
)
def test_a_heading_spans_several_columns(read, sexes):
    data = read(f"Life table\n{sexes}\nqx,lx,Lx,qx,lx,Lx\n0.1,9,8,0.2,7,6\n")
    assert list(data) == ["qx 1", "lx 1", "lx 2", "qx 2", "lx 3", "lx 4"]
    assert list(data.rename(columns=data.attrs["full_names"])) == [
        f"{sex} {name}" for sex in ("men", "women") for name in ("qx", "lx", "lx 2")
    ]


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        *[(word, "cp1250") for word in ("věk", "počet", "země", "roků", "Kč", "střední")],
        *[(word, "cp1250") for word in ("udział", "mężczyźni", "nők", "vârstă", "općina")],
        ("возраст", "cp1251"),
        ("м", "cp1251"),
        ("возраст", "koi8_r"),
        ("ηλικία", "cp1253"),
        ("yaş", "cp1254"),
        ("vīrieši", "cp1257"),
        ("年齢", "shift_jis"),
        ("男", "shift_jis"),
        ("年龄", "gbk"),
        ("année", "mac_roman"),
        ("años", "mac_roman"),
        ("życia", "cp1250"),
        ("männer", "cp850"),
    ],
)
def test_no_encoding_is_garbled_in_silence(read, word, encoding):
    content = f"{word};n\n1;2\n".encode(encoding)
    with pytest.raises((DataWarning, InputError), match=r"1252.*encoding="):
        read(content)
    assert list(read(content, encoding=encoding)) == [word.lower(), "n"]


@pytest.mark.parametrize(
    "words",
    [
        "Âge;Décès;Espérance à l’âge;Suède;Île-de-France;Août;Côte d’Ivoire;Naïf;Être;Œuvre",
        "Männer;Größe;Überlebende;Zürich;Genève;Neuchâtel;Fläche (km²);°C;in €;je 1000 – ‰",
        "Año;Población;Nº;População;Mês;Óbitos;Città;Età;Mænd;Døde;År;Kön;België;© Insee",
        "Nîmes;Châlons;Mâcon;Chêne;Ø Alter;¿Edad?;Baden–Württemberg;Âges 1–4",
    ],
)
def test_western_words_raise_no_alarm(read, words):
    content = f"{words}\n{';'.join('1' for _ in words.split(';'))}\n"
    assert list(read(content.encode("cp1252"))) == words.lower().split(";")


def test_the_warning_shows_the_other_readings(read):
    with pytest.warns(DataWarning, match="'vìk' would be 'věk' in cp1250") as caught:
        read("věk;n\n1;2\n".encode("cp1250"))
    assert caught[0].filename.endswith("conftest.py")


@pytest.mark.parametrize("stray", [b"\xe9", b"\x81", b"\xff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_one_stray_byte_does_not_garble_the_rest(read, stray, encoding):
    with pytest.warns(DataWarning, match="UTF-8, but line 3"):
        data = read("âge,lieu\n1,Bern\n2,Gen".encode(encoding) + stray + b"ve\n")
    assert columns(data) == {"âge": [1, 2], "lieu": ["Bern", "Gen�ve"]}


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        ("A,1\nB,2\nTotal,3", 4),
        ("A,1\nB,2\nTOTAL:,1.5", 4),
        ("A,1\nB,2\nTotal Suisse,3", 4),
        ("Insgesamt,3\nA,1\nB,2", 2),
    ],
)
def test_a_row_of_totals_warns(read, rows, line):
    with pytest.warns(DataWarning, match=rf"line {line} .*skip=\[{line}\]"):
        assert len(read(f"name,n\n{rows}\n")) == 3
    assert read(f"name,n\n{rows}\n", skip=[line])["n"].tolist() == [1, 2]


@pytest.mark.parametrize(
    "rows", ["M,1\nTotal,3\nM,2\nTotal,5", "Births,9\nDeaths,7\nTotal fertility,1.5", "Total,3"]
)
def test_other_uses_of_the_word_raise_no_alarm(read, rows):
    read(f"name,n\n{rows}\n")


@pytest.mark.parametrize(
    "content",
    [
        "age,qx\n1,0,0.1\n2,1,0.2\n",
        "age;qx\n1;0;0,1\n2;1;0,2\n",
    ],
)
def test_rs_counted_rows_need_no_quotes(read, content):
    assert columns(read(content)) == {"column 1": [1, 2], "age": [0, 1], "qx": [0.1, 0.2]}


def test_eurostats_legend_is_a_footnote(read):
    table = "geo;2019;2020\nBE;84,6 p;:\nES;81,0;80,1\n"
    data = read(table + "\nSpecial value\n:;not available\nAvailable flags:\np;provisional\n")
    assert columns(data) == columns(read(table))
    assert data["2019"].tolist() == [84.6, 81]
    assert list(data.attrs["notes"]) == [5, 6, 7, 8]


def test_eurostats_years_may_come_first(read):
    assert columns(read("2020,2019,geo\n:,84.6,AT\n80.1,81.5,BE\n"))["2020"] == [None, 80.1]


def test_a_title_with_a_comma_is_no_heading(read):
    assert "full_names" not in read("Life table, 2020\nage,qx,lx\n0,0.1,9\n").attrs


def test_first_rows_without_a_value_are_not_the_header(read):
    data = read("Rates\ncity,sex,rate\nBern,F,\nBern,M,\nChur,F,1.5\n")
    assert data.attrs["notes"] == {1: "Rates"}
    assert columns(data)["rate"] == [None, None, 1.5]


@pytest.mark.parametrize(
    "content",
    [
        "dose,rate\n1 week,1.5\n2 weeks,NA\n3 weeks,\n",
        "Year:,2020\ndose,rate\n1 week,1.5\n2 weeks,NA\n3 weeks,\n",
        '"dose";"rate"\n"1 week";"1,5"\n"2 weeks";"NA"\n"3 weeks";""\n',
    ],
)
def test_spaces_inside_cells_do_not_part_them(read, content):
    assert columns(read(content)) == {
        "dose": ["1 week", "2 weeks", "3 weeks"],
        "rate": [1.5, None, None],
    }


@pytest.mark.parametrize(
    ("names", "units"),
    [("age,height,weight", "yrs,cm,kg"), ("alter,qx,ex", "vollendet,Wahrsch.,Lebensjahre")],
)
def test_unknown_units_do_not_become_the_names_in_silence(read, names, units):
    text = f"{names}\n{units}\n1,70,9\n2,80,12\n"
    with pytest.warns(DataWarning, match=r"pass header=1, skip=\[2\]; if not, pass header=2"):
        read(text)
    assert list(read(text, header=1, skip=[2])) == names.split(",")
    assert list(read(text, header=2)) == units.lower().split(",")


@pytest.mark.parametrize(
    "above", ["Sweden, women, 2019", "Deaths by age, Sweden, women", "All,Men,Men", "Area:,A,B"]
)
def test_a_title_or_a_heading_is_not_taken_for_names(read, above):
    assert list(read(f"{above}\nage,a,b\n1,70,9\n2,80,12\n")) == ["age", "a", "b"]


def test_the_words_of_a_title_are_not_taken_for_names(read):
    assert list(read("Deaths by age\nage a b\n1 70 9\n2 80 12\n")) == ["age", "a", "b"]
