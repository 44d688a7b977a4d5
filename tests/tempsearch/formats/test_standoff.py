"""The formats of i2b2, Anafora and CAT, with the flaws that their tools save."""

import itertools

import pytest
from oracles import triples

import ia
import tempsearch as ts

PLACES = list(itertools.combinations(range(8), 2))
# What each label says of the intervals (a, b) and (c, d), in the words of its guidelines.
SAYS = {
    "BEFORE": lambda a, b, c, d: b < c,
    "AFTER": lambda a, b, c, d: d < a,
    "CONTAINS": lambda a, b, c, d: a < c and d < b,
    "OVERLAP": lambda a, b, c, d: max(a, c) < min(b, d),
    "BEGINS-ON": lambda a, b, c, d: c <= a <= d,
    "ENDS-ON": lambda a, b, c, d: c <= b <= d,
    "SIMULTANEOUS": lambda a, b, c, d: (a, b) == (c, d),
    "DURING": lambda a, b, c, d: c <= a and b <= d,
    "BEFORE_OVERLAP": lambda a, b, c, d: a < c < b,
}


def allowed(label):
    return {ia.relation_between(each, (2, 5)) for each in PLACES if SAYS[label](*each, 2, 5)}


def i2b2(*tags):
    root = "ClinicalNarrativeTemporalAnnotation"
    events = [f'<EVENT id="E{i}" start="{i}" end="9" text="pain" />' for i in (0, 1)]
    body = "\n".join([*events, *tags])
    return f"<{root}><TEXT><![CDATA[A & B < C]]></TEXT><TAGS>\n{body}\n</TAGS></{root}>"


def i2b2_link(kind, first="E0", second="E1", name="TL0"):
    return f'<TLINK id="{name}" fromID="{first}" toID="{second}" type="{kind}" />'


def annotation(element, name, kind, **properties):
    inner = "".join(f"<{key}>\n{value}</{key}>" for key, value in properties.items())
    parts = f"<id>{name}</id><type>{kind}</type><properties>{inner}</properties>"
    return f"<{element}>{parts}</{element}>"


def anafora(kind, *more, **features):
    events = [
        annotation("entity", f"{i}@e@note@gold", "EVENT", DocTimeRel=when, Type="N/A")
        for i, when in ((1, "AFTER"), (2, "BEFORE/OVERLAP"))
    ]
    ends = {"Source": "1@e@note@gold", "Target": "2@e@note@gold"}
    links = [
        annotation("relation", "1@r", "TLINK", Type=kind, **ends, **features),
        annotation("relation", "2@r", "ALINK", Type="INITIATES", **ends),
    ]
    return f"<data><info/><annotations>{''.join([*events, *links, *more])}</annotations></data>"


def cat(kind):
    return f"""<Document doc_name="news"><token t_id="1">on</token><token t_id="2">May</token>
    <Markables><ACTION_STATE m_id="1" TAG_DESCRIPTOR="strike"/>
    <TIME_DATE m_id="2" value="2020-05"><token_anchor t_id="1"/><token_anchor t_id="2"/></TIME_DATE>
    </Markables><Relations><CLINK r_id="1"><source m_id="2"/><target m_id="1"/></CLINK>
    <TLINK r_id="7" relType="{kind}"><source m_id="1"/><target m_id="2"/></TLINK>
    </Relations></Document>"""


@pytest.mark.parametrize(
    "text, meaning",
    [
        *((i2b2(i2b2_link(k)), k) for k in "BEFORE AFTER OVERLAP DURING BEFORE_OVERLAP".split()),
        (i2b2(i2b2_link("BEGUN_BY")), "BEGINS-ON"),
        (i2b2(i2b2_link("ended_by")), "ENDS-ON"),
        *((anafora(k), k) for k in "BEFORE CONTAINS OVERLAP BEGINS-ON ENDS-ON".split()),
        (anafora("CONTAINS-SUBEVENT"), "CONTAINS"),
        (anafora("NOTED-ON"), "OVERLAP"),
        (anafora("BEFORE/CAUSES", Polarity="POS"), "BEFORE"),
        (cat("INCLUDES"), "CONTAINS"),
        (cat("ENDS_ON"), "ENDS-ON"),
        (cat("IDENTITY"), "SIMULTANEOUS"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_labels_mean_what_their_guidelines_say(file, caplog, text, meaning):
    ((_, relations, _),) = triples(ts.read(file("note.xml", text)))
    assert relations == allowed(meaning) and caplog.text == ""


def test_i2b2_as_it_is_distributed(file):
    text = i2b2(
        '<TIMEX3 id="T0" start="18" end="28" text="<1 d & 2 &amp; 3" val="1999-03-30" mod="NA" />',
        '<SECTIME id="S0" start="18" end="28" text="3/30" type="ADMISSION" dvalue="1999-03-30" />',
        '<SECTIME id="S1" start="40" end="50" text="4/9" type="DISCHARGE" dvalue="1999-04-09" />',
        i2b2_link("BEFORE", "E0", "Admission", "SECTIME0"),
        i2b2_link("AFTER", "E0", "Discharge", "SECTIME0"),
    )
    net = ts.read(path := file("1.xml", text))
    assert triples(net) == [("E0", {"b"}, "T0"), ("E0", {"bi"}, "S1")]
    assert net.constraints[0].text.endswith('T0 "<1 d & 2 & 3"')
    assert list(ts.conflicts(ts.read(path, dates=True))) == [
        {"SECTIME0", "SECTIME0_", "dates-T0-S1"}
    ]


def test_i2b2s_merged_labels_are_pointed_out(file, caplog):
    path = file("1.xml", i2b2(i2b2_link("BEFORE"), i2b2_link("OVERLAP", name="TL1")))
    assert ts.solve(ts.read(path, labels="i2b2-merged")).status == "consistent"
    assert ts.solve(ts.read(path, labels="i2b2")).status == "inconsistent" and caplog.text == ""
    assert ts.solve(ts.read(path)).status == "inconsistent" and "i2b2-merged" in caplog.text


@pytest.mark.parametrize(
    "text, reason",
    [
        (cat(""), "no relation"),
        (cat("BEFORE").replace('<target m_id="2"/>', ""), "no relation"),
        (i2b2(i2b2_link("BEFORE", "")), "no relation"),
        (anafora(""), "no relation"),
        (anafora("CONTAINS", Polarity="NEG"), "negated"),
    ],
    ids=range(5),
)
def test_a_link_that_asserts_nothing_is_left_out_with_a_warning(file, caplog, text, reason):
    assert len(ts.read(file("note.xml", text)).constraints) == 0
    assert "left out: 1 link" in caplog.text and reason in caplog.text


def test_the_time_of_the_note_counts_with_dates(file, caplog):
    path = file("note.xml", anafora("BEFORE"))
    assert ts.solve(ts.read(path)).status == "consistent"
    assert [len(each) for each in ts.conflicts(ts.read(path, dates=True))] == [3]
    path = file("note.xml", anafora("BEFORE", annotation("entity", "3", "SECTIONTIME")))
    assert len(ts.read(path, dates=True).constraints) == 1 and "SECTIONTIME" in caplog.text


def test_joined_files_are_a_problem_each_with_their_names_and_words(file):
    news, note = ts.read_all(file("all", cat("BEFORE") + "\n" + anafora("BEFORE")))
    assert (news.name, note.name) == ("news", "note")
    assert news.constraints[0].text == '7: 1 "strike" BEFORE 2 "on May"'


def test_an_unknown_label_is_located(file):
    with pytest.raises(ts.InputError, match="1.xml:4: unknown relation 'NEAR'"):
        ts.read(file("1.xml", i2b2(i2b2_link("NEAR"))))


def test_a_table_can_have_these_labels():
    net = ts.read_table([{"from": "a", "type": "OVERLAP", "to": "c"}], labels="thyme")
    assert net.relations("a", "c") == allowed("OVERLAP")
