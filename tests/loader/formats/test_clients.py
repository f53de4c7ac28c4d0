"""Demand from flows, logs and tables of addresses."""

import gzip
import io
import json
import os
import random
import re
from collections import Counter
from ipaddress import ip_address, ip_network

import pandas as pd
import pytest

import cdsma
from cdsma.loader import read, read_demand
from cdsma.loader.text import document
from cdsma.output.notes import collecting_notes
from tests.loader.test_any_input import damaged, outcome
from tests.lsdb import isis, square
from tests.support import logged_notes, network

NETWORK = network(
    "a-b b-c",
    {
        "a": {"addresses": ["10.0.0.1"], "prefixes": ["100.64.0.0/16", "100.70.0.0/24", "0.0.0.0/0", "::/0"]},
        "b": {"addresses": ["10.0.0.2"], "prefixes": ["100.64.2.0/24", "100.70.0.0/24", "2001:db8:2::/48"]},
        "c": {"addresses": ["10.0.0.3"], "prefixes": ["100.66.0.0/24"]},
    },
)
# A client, a server, an exporter and bytes.
FLOWS = [
    ("100.64.1.9", "192.0.2.53", "10.0.0.1", 300),
    ("100.64.2.9", "192.0.2.53", "10.0.0.2", 500),
    ("2001:db8:2::9", "2001:db8::53", "10.0.0.2", 200),
]


PROXY, REQUEST = "100.66.0.8", '- - [01/Jan/2026:10:00:00 +0000] "GET / HTTP/1.1" 200 5'


def forms(client):
    return {"v": ip_address(client).version, "port": f"[{client}]:4711" if ":" in client else f"{client}:4711"}


def lines(template, header="", footer="", flows=FLOWS):
    rows = [template.format(*flow, sampled=flow[3] // 100, **forms(flow[0])) for flow in flows]
    return header + "".join(f"{row}\n" for row in rows) + footer


NFDUMP_JSON = '{{\n "type" : "FLOW",\n "in_bytes" : {3},\n "src{v}_addr" : "{0}",\n'
NFDUMP_JSON += ' "dst{v}_addr" : "{1}",\n "ip4_router" : "{2}"\n}},'
OF_BYTES = {
    "nfdump": lines("0,{0},{1},1,{3},{2}", "ts,sa,da,ipkt,ibyt,ra\n", "Summary\nflows,bytes,packets\n3,1000,3\n"),
    "nfdump 1.7.5": lines("6,{0},{1},1,{3},1", "proto,srcAddr,dstAddr,packets,bytes,flows\n"),
    "nfdump json": "[\n" + lines(NFDUMP_JSON)[:-2] + "\n]\n",
    "pmacct": lines("{2},{0},{1},100,1,{sampled}", "PEER_SRC_IP,SRC_IP,DST_IP,SAMPLING_RATE,PACKETS,BYTES\n"),
    "pmacct json": lines(
        '{{"peer_ip_src": "{2}", "ip_src": "{0}", "ip_dst": "{1}", "sampling_rate": 100, "bytes": {sampled}}}'
    ),
    "goflow2": lines(
        '{{"sampling_rate":0,"sampler_address":"{2}","bytes":{3},"src_addr":"{0}","dst_addr":"{1}","as_path":[]}}'
    ),
    "goflow2 1": lines(
        '{{"SamplingRate":100,"SamplerAddress":"{2}","Bytes":{sampled},"SrcAddr":"{0}","DstAddr":"{1}"}}'
    ),
    "nfdump -q": lines("2026-01-01 10:00:00,t,2,{0},{1},1,2,UDP,.,0,0,1,{3}" + ",0" * 31 + ",{2},0/0,1,t"),
    "nfdump 1.7.5 -q": lines("2026-01-01 10:00:00.000,2,17,{0},1,{1},53,1,{3},1"),
    "ecs": lines('{{"destination":{{"ip":"{1}","bytes":1}},"source":{{"ip":"{0}","bytes":{3}}}}}'),
    "flows with a status": lines('{{"src_addr":"{0}","dst_addr":"{1}","bytes":{3},"status":"ok"}}'),
    "quoted numbers": lines('{{"src_addr":"{0}","dst_addr":"{1}","sampling_rate":"100","bytes":"{sampled}"}}'),
    "nested keys": lines('{{"label":{{"a":[{{}}]}},"source":{{"ip":"{0}"}},"destination":{{"ip":"{1}"}},"bytes":{3}}}'),
    "nested and indented": json.dumps(
        [{"tags": {"a": {}}, "ip_src": flow[0], "ip_dst": flow[1], "bytes": flow[3], "z": [{}, {}]} for flow in FLOWS],
        indent=1,
    ),
    "sflowtool": lines("CNTR,{2},3,6,1,1\nFLOW,{2},3,7,aa,bb,0x0800,0,0,{0},{1},17,0x00,62,1,53,0x00,{sampled},0,100"),
    "table": lines("{0};{1};{3}", "Client IP;Server;Queries\n"),
}
OF_RECORDS = {
    "bind": lines("1-Jan-2026 10:00:00.000 client @0x7f01 {0}#4711 (x.test): view in: query: x.test IN A +E(0) ({1})"),
    "unbound": lines(
        "[1] unbound[9:0] info: {0} x.test. A IN\n[1] unbound[9:0] info: {0} x.test. A IN NOERROR 0.0 1 25"
    ),
    "unbound replies": lines("Jan  1 10:00:00 ns unbound: [9:0] reply: {0} x.test. A IN NOERROR 0.000000 1 25"),
    "access": lines('{0} - bob [01/Jan/2026:10:00:00 +0000] "GET /a\\"b HTTP/1.1" 200 {3} "-" "curl"'),
    "virtual hosts": lines('www.test:443 {0} - - [01/Jan/2026:10:00:00 +0000] "GET / HTTP/1.1" 304 -'),
    "two forms of date": lines('{0} - - [2026-01-01T10:00:00+00:00] "GET / HTTP/1.1" 200 1', flows=FLOWS[:2])
    + lines('{0} - - [01/Jan/2026:10:00:00 +0000] "GET / HTTP/1.1" 200 1', flows=FLOWS[2:]),
    "forwarded list": lines(f"{{0}}, {PROXY}, {PROXY} {REQUEST}"),
    "forwarded first": lines(f"{{0}}, {PROXY} {PROXY} {REQUEST}"),
    "forwarded last": lines(f'{PROXY} {REQUEST} "-" "curl" "{{0}}, {PROXY}"'),
    "forwarded later, with a port": lines(f'{PROXY} {REQUEST} "-" "a 1.2.3.4 b" 0.004 "www" "{{port}}0"'),
    "forwarded in brackets": lines(f"{PROXY} ({{0}}) {REQUEST}"),
    "an upstream server": lines(f'{{0}} {REQUEST} "-" "curl" 0.004 {PROXY}:8080'),
    "not forwarded": lines(f'10:00:00 {{0}} {REQUEST} "-" "curl" "-" "{PROXY}"'),
    "envoy": lines('[2026-01-01T10:00:00Z] "GET / HTTP/2" 200 - 0 5 3 2 "{0}" "curl" "id" "www" "100.66.0.8:80"'),
    "envoy json": lines(
        '{{"response_code":200,"x_forwarded_for":null,"downstream_remote_address":"{port}","bytes_sent":{3}}}'
    ),
    "nginx json": lines('{{"remote_addr":"100.66.0.8","http_x_forwarded_for":"{0}, 100.66.0.7","status":"200"}}'),
    "nginx json, direct": lines('{{"remote_addr":"{0}","http_x_forwarded_for":"-","status":"200","bytes":"{3}"}}'),
    "caddy": lines('{{"request":{{"remote_ip":"100.66.0.8","client_ip":"{0}","method":"GET"}},"size":{3}}}'),
    "caddy's console": lines(
        '10:00\tINFO\t{{"request": {{"remote_ip": "100.66.0.8", "headers": {{"X-Forwarded-For": ["{0}"]}}}}}}'
    ),
    "dnsmasq": lines("dnsmasq[8]: 7 {0}/4711 query[A] x.test from {0}\ndnsmasq[8]: forwarded x.test to 100.66.0.8"),
    "coredns": lines('[INFO] {port} - 7 "A IN x.test. udp 44 false 1232" NOERROR qr,rd,ra 75 0.0003s', ".:53\n"),
    "powerdns": lines('msg="Question" subsystem="s" remote="{port}"\nmsg="Answer" subsystem="s" remote="{port}"'),
    "powerdns's cache": lines('msg="TCP question answered from packet cache" remote="100.66.0.8:1" source="{port}"'),
    "powerdns 4.7": lines("1 [1/1] question for 'x.test|A' from {port}\n1 [1/1] answer to question 'x.test|A': 1"),
    "dnstap": lines("10:00:00.1 CQ {0} UDP 44b\n10:00:00.1 RQ 100.66.0.8 UDP 44b\n10:00:00.2 CR {0} UDP 60b"),
    "dnstap's replies": lines("1-Jan-2026 10:00:00.000 CR {0}:4711 <- {1}:53 UDP 60b x.test/IN/A"),
}
EXAMPLES = OF_BYTES | OF_RECORDS


def demand(*texts, network=NETWORK, **options):
    files = [io.BytesIO(text if isinstance(text, bytes) else text.encode()) for text in texts]
    return read_demand(*files, network=network, **options).to_dict()


def flows(*rows):
    return lines("{0},{1},{2},1,{3}", "sa,da,ra,ipkt,ibyt\n", flows=[(row[0], "192.0.2.53", *row[1:]) for row in rows])


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(document, "BLOCK", 1000)


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_format_gives_the_same_demand(name):
    expected = {"a": 300, "b": 700} if name in OF_BYTES else {"a": 1, "b": 2}
    text = EXAMPLES[name]
    for content in (text, text.replace("\n", "\r\n").encode("utf-16"), gzip.compress(text.strip().encode("utf-8-sig"))):
        assert demand(content) == expected


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("pack", [bytes, lambda content: gzip.compress(content, 0)])
def test_joined_files_are_read_in_blocks_and_add_up(name, pack, small_blocks):
    whole = demand(pack(EXAMPLES[name].encode() * 40))
    assert whole == {router: 40 * amount for router, amount in demand(EXAMPLES[name]).items()}


@pytest.mark.parametrize("name", [*OF_BYTES, "bind"])
def test_to_keeps_one_services_traffic(name):
    assert demand(EXAMPLES[name], to="2001:db8::53") == {"b": 200 if name in OF_BYTES else 1}
    assert demand(EXAMPLES[name], to="192.0.2.0/24, 2001:db8::53") == demand(EXAMPLES[name])


def messages(*texts, **options):
    with collecting_notes() as notes:
        demand(*texts, **options)
    return {message.code: message for message in notes}


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_reader_counts_its_lines_and_warns_of_nothing_else(name):
    said = messages(EXAMPLES[name])
    assert "used 3 lines and left out" in said["lines_read"].text and said.keys() <= {
        "lines_read",
        "no_exporter",
        "forwarded_address",
    }


@pytest.mark.parametrize("name", ["access", "dnsmasq", "goflow2", "caddy", "sflowtool"])
def test_many_lines_of_another_form_are_a_warning(name):
    text = EXAMPLES[name] + "100.64.1.9 asked for /\n" * 2
    warning = messages(text)["many_lines_left"]
    assert warning.level == "warning" and "left out 2 lines of another form than the 3" in warning.text
    assert demand(text) == demand(EXAMPLES[name]) and "many_lines_left" not in messages(text + EXAMPLES[name] * 20)


def test_records_from_a_few_addresses_are_a_warning():
    users = [f"100.64.1.{host} {REQUEST}\n" for host in range(20)]
    assert "few_clients" not in messages("".join(users))
    warning = messages("".join(users) + f"{PROXY} {REQUEST}\n" * 2000)["few_clients"]
    assert warning.level == "warning" and "proxies" in warning.text and PROXY not in warning.text


@pytest.mark.parametrize("line", [f'{{}} {REQUEST} "-" "curl" "{PROXY}"\n', f"{PROXY} {{}} {REQUEST}\n"])
def test_a_second_address_that_does_not_vary_is_the_servers(line):
    text = "".join(line.format(f"100.64.1.{host}") for host in range(8))
    assert demand(text) == {"a": 8} and messages(text)["second_address_unused"].level == "warning"


@pytest.mark.parametrize(
    "text",
    [
        "10.0.0.1,10.0.0.2\n10.0.0.2,10.0.0.3\n",
        "1 10.0.0.2\n2 10.0.0.2\n",
        "10.0.0.1,7\n7,8\n",
        "192.168.100.101 192.168.100.102\n192.168.100.102 192.168.100.103\n",
        '{"client": "x", "bytes": 2, "nodes": [{"id": 1}, {"id": 2}, {"id": 3}], '
        '"links": [{"source": 1, "target": 2}]}',
        'from\tto\tabout\na\tb\t{"prefix": "10.0.0.0/30"}\nb\tc\t{"prefix": "10.0.0.4/30"}\n',
        "Chassis ID: 7\nfrom,to\na,b\nb,c\n",
    ],
)
def test_a_topology_is_not_taken_for_records_or_neighbours(text):
    assert len(read(io.BytesIO(text.encode())).routers) == 3


@pytest.mark.parametrize("header", ["", "prefix,next hop\n"])
def test_a_table_of_prefixes_may_be_among_the_sources(header):
    assert demand(f"{header}100.64.0.0/16,c\n2001:db8:2::/48,c\n", EXAMPLES["bind"], network=None) == {"c": 3}


def test_the_peer_can_be_chosen_in_place_of_the_forwarded_address():
    for name in ("forwarded last", "nginx json"):
        assert demand(EXAMPLES[name], columns={"client": "remote_addr"}) == {"c": 3}


def test_flows_with_no_exporter_are_a_warning_with_the_format_that_has_it():
    for text in (EXAMPLES["nfdump 1.7.5"], flows(("100.64.1.9", "0.0.0.0", 5))):
        assert "%ra" in messages(text)["no_exporter"].text
    assert "no_exporter" not in messages(EXAMPLES["nfdump"]) | messages(EXAMPLES["table"])


@pytest.mark.parametrize("header", ["ts,te,td,pr,val,fl,flP,pkt,pktP,byt,bytP,pps,bps,bpp\n", ""])
def test_nfdumps_statistics_count_bytes(header):
    assert demand(lines("2026-01-01 10:00:00,t,2,any,{0},9,1,7,1,{3},1,0,0,0", header)) == {"a": 300, "b": 700}


@pytest.mark.parametrize(
    "template",
    [
        "srcNet,bytes\n100.64.1.0/24,3\n2001:db8:2::/48,5\n100.64.2.0/{},1\n",
        "SRC_NET,SRC_MASK,BYTES\n100.64.1.0,24,3\n2001:db8:2::,48,5\n100.64.2.0,{},1\n",
        '{{"net_src":"100.64.1.0","mask_src":24,"bytes":3}}\n{{"net_src":"100.64.2.0","mask_src":{},"bytes":6}}\n',
    ],
)
def test_flows_by_source_network_and_a_warning_where_one_spans_routers(template):
    assert demand(template.format(24)) == {"a": 3, "b": 6}
    assert "networks_span_routers" not in messages(template.format(24))
    assert "networks_span_routers" in messages(template.format(23))


def test_flows_that_were_added_up_by_exporter_count_there():
    text = '{"event_type": "purge_init"}\n{"peer_ip_src": "10.0.0.3", "packets": 1, "bytes": 9}\n'
    assert demand(text) == {"c": 9}


def test_json_whose_numbers_are_quoted_only_now_and_then():
    text = "".join(f'{{"src_addr": "100.64.1.9", "bytes": {size}}}\n' for size in (1, '"20"', '"-"', "null", 300.0))
    assert demand(text) == {"a": 321}


def test_a_sample_of_sflow_is_as_many_packets_as_its_rate():
    for separator in ",;\t":
        assert demand(EXAMPLES["sflowtool"].replace(",", separator), count="packets") == {"a": 100, "b": 200}


def test_a_row_of_totals_is_no_flow():
    assert demand(EXAMPLES["pmacct"] + "Total,,,300,3,10\n") == {"a": 300, "b": 700}


def test_count_chooses_what_adds_up():
    assert demand(EXAMPLES["access"], count="bytes") == {"a": 300, "b": 700}
    assert demand(EXAMPLES["nfdump"], count="records") == {"a": 1, "b": 2}
    assert demand(EXAMPLES["pmacct"], count="packets") == {"a": 100, "b": 200}


@pytest.mark.parametrize(
    "text",
    [
        "100.64.1.9,3\n100.64.2.9,5\n",
        "      3 100.64.1.9\n      5 100.64.2.9\n",
        "Top talkers\n\nip,n\n100.64.1.9:4711,3\n::ffff:100.64.2.9,2\n[2001:db8:2::9]:53,3\nTotal,8\n",
        "prefix;Traffic (Mbit/s)\n100.64.1.0/24;3,0\n100.64.2.0/24;5,0\n",
    ],
)
def test_any_table_of_addresses_and_counts(text):
    assert demand(text) == {"a": 3, "b": 5}


def test_a_bare_table_of_routers_addresses_is_still_one_of_routers():
    assert demand("10.0.0.1,3\n10.0.0.2,5\n") == {"10.0.0.1": 3, "10.0.0.2": 5}


@pytest.mark.parametrize(
    "text",
    [
        "id,role,demand\na,core,3\nb,client,5\n",
        "id,address,bytes,packets,demand\na,10.0.0.1,1,1,3\nb,10.0.0.2,1,1,5\n",
        "name,ip,users\na,10.0.0.1,3\nb,10.0.0.2,5\n",
    ],
)
def test_a_table_of_routers_is_not_taken_for_clients(text):
    assert demand(text) == {"a": 3, "b": 5}


@pytest.mark.parametrize("header", ["address", "IP address", "loopback"])
def test_a_tables_column_of_addresses_tells_the_exporters(file, header):
    routers = file("routers.csv", f"router,{header},prefixes\na,10.0.0.1,100.64.0.0/16\nb,10.0.0.2,\n")
    hops = file("flows.csv", flows(("100.64.1.9", "10.0.0.1", 10), ("100.64.1.9", "10.0.0.2", 10)))
    assert read(file("links.csv", "from,to\na,b\n"), routers, hops).routers["demand"].tolist() == [10, 0]


def test_an_exporter_is_not_the_router_that_announces_its_subnet():
    assert demand(
        flows(("100.64.1.9", "100.66.0.5", 10), ("100.66.0.9", "10.0.0.2", 7), ("192.0.2.1", "100.66.0.5", 1))
    ) == {"a": 10, "c": 7}


def test_a_prefix_of_several_routers_is_shared():
    assert demand(flows(("100.70.0.1", "10.0.0.1", 10))) == {"a": 5, "b": 5}


def test_a_flow_counts_once_where_its_own_router_exports():
    at_a, at_b = (
        flows(("100.64.1.9", "10.0.0.1", 10)),
        flows(("100.64.1.9", "10.0.0.2", 10), ("100.66.0.9", "10.0.0.2", 7)),
    )
    assert demand(at_a, at_b) == {"a": 10, "c": 7}


def test_what_matches_no_prefix_goes_to_its_exporter_or_is_reported():
    with logged_notes() as notes:
        found = demand(
            flows(
                ("100.64.1.9", "", 50),
                ("198.51.100.7", "10.0.0.3", 20),
                ("203.0.113.7", "0.0.0.0", 20),
                ("2001:db8:9::7", "", 10),
            )
        )
    assert found == {"a": 50, "c": 20}
    assert "30.0% of the bytes match no router, most of all from 203.0.113.0/24 (20.0%), 2001:db8:9::/48" in " ".join(
        notes
    )


@pytest.mark.parametrize("header", ["", "Network,Next Hop\n"])
def test_a_table_of_prefixes_names_routers_or_next_hops(file, header):
    prefixes = file(
        "p.csv", f"{header}100.64.1.0/24,10.0.0.3\n198.51.100.0/24,B\n203.0.113.0/24,100.66.0.2\n0.0.0.0/0,a\n"
    )
    text = "ip,count\n100.64.1.9,1\n198.51.100.1,20\n203.0.113.1,300\n192.0.2.1,4\n"
    assert demand(text, prefixes=prefixes) == {"b": 20, "c": 301}
    assert demand(text, prefixes=prefixes, network=None) == {"10.0.0.3": 1, "B": 20, "100.66.0.2": 300}


@pytest.mark.parametrize("seed", range(10))
def test_the_longest_prefix_is_that_of_the_standard_library(seed):
    rng = random.Random(seed)
    near = [
        ip_address(text) for text in ("0.0.0.0", "10.1.0.0", "255.255.255.0", "::", "2001:db8::", "ffff:" * 7 + "ff00")
    ]
    clients = [rng.choice(near) + rng.choice([0, 255, rng.randrange(256)]) for _ in range(200)]
    lengths = {4: [1, 8, *range(24, 33)], 6: [1, 64, *range(120, 129)]}
    owners = {
        ip_network((client, rng.choice(lengths[client.version])), strict=False): rng.choice("abc")
        for client in clients[:80]
    }
    routers = {router: {"prefixes": [str(prefix) for prefix in owners if owners[prefix] == router]} for router in "abc"}
    matches = [[prefix for prefix in owners if client in prefix] for client in clients]
    expected = Counter(owners[max(found, key=lambda prefix: prefix.prefixlen)] for found in matches if found)
    assert demand("client\n" + "\n".join(map(str, clients)), network=network("a-b b-c", routers)) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (flows(("203.0.113.7", "", 6), ("100.64.1.9", "", 5)), {}, r"54.5%.*203.0.113.0/24.*over half"),
        (flows(("203.0.113.7", "", -6)), {}, "negative"),
        (flows(), {}, "holds no records"),
        ("ip,count\n203.0.113.7,many\n", {}, "line 2"),
        ('{"ip_src": "203.0.113.7", "bytes": "203.0.113.7"}', {}, "text where a number belongs"),
        (EXAMPLES["unbound"], {"to": "192.0.2.53"}, "does not say where"),
        (EXAMPLES["bind"], {"count": "bytes"}, "does not give bytes"),
        (EXAMPLES["bind"], {"to": "192.0.2.1"}, "no records to 192.0.2.1"),
        (EXAMPLES["bind"], {"to": "dns"}, "is no address"),
        (EXAMPLES["bind"], {"network": None}, "give `network` or `prefixes`"),
        ("id,demand\na,1\n", {"to": "192.0.2.1"}, "no source here is one"),
        ("query x.test from 203.0.113.7\n", {}, "no known format"),
        ("Top 10 Src IP Addr\nDate first seen   Duration Proto\n", {}, "-o csv"),
        (b"\x0c\xa5\x02\0" + bytes(99), {}, "nfdump -r"),
        (b'\0\0\0\0\0\0\0"\0\0\0\2\0\0\0\1\0\0\0\x16protobuf:dnstap.Dnstap', {}, "dnstap -r"),
        ("type: MESSAGE\nmessage:\n  query_address: 203.0.113.7\n", {}, "dnstap -q"),
        ("ip,count\n100.64.1.9,203.0.113.7\n", {}, "line 2"),
    ],
)
def test_a_refusal_names_its_cause_and_no_client(text, options, message):
    with pytest.raises(cdsma.CdsmaError, match=message) as refusal:
        demand(text, **options)
    assert "203.0.113.7" not in str(refusal.value)


@pytest.mark.parametrize("name", ["access", "goflow2", "pmacct"])
@pytest.mark.parametrize("size", [2**21, 2**33])
def test_a_file_that_ends_in_zeros_is_refused_for_that(name, size, file):
    os.truncate(path := file("clients", EXAMPLES[name]), size)
    with pytest.raises(cdsma.CdsmaError, match="zero bytes in a row"):
        read_demand(path, network=NETWORK)


@pytest.mark.parametrize("key", ["bytes", "other"])
def test_a_record_that_is_nested_too_deeply_stops_no_other(key):
    deep = f'{{"src_addr": "100.66.0.1", "{key}": {"[" * 200_000}{"]" * 200_000}}}\n'
    assert demand(EXAMPLES["goflow2"] + deep) == {"a": 300, "b": 700}


def test_a_record_that_is_still_being_written_is_left_out(small_blocks):
    for name in ("goflow2", "pmacct", "access"):
        assert demand(EXAMPLES[name] * 40 + EXAMPLES[name].splitlines()[1][:30]) == demand(EXAMPLES[name] * 40)


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_damaged_file_gives_demand_or_our_error(name, request, small_blocks):
    rng = random.Random(name)
    for _ in range(20 * request.config.getoption("--rounds")):
        content = damaged(EXAMPLES[name] * rng.choice([1, 12]), rng)
        assert isinstance(outcome(read_demand, content, network=NETWORK), pd.Series | cdsma.CdsmaError)


def test_a_dump_and_a_log_are_one_snapshot(file):
    found = read(file("core.txt", isis(square())), file("query.log", EXAMPLES["bind"]))
    assert found.routers["demand"].tolist() == [1, 1, 0, 0] and "the records of each one's clients" in found.notes[0]


def test_two_commands_give_an_answer_and_store_no_client(cli, file, cypher):
    assert cli("load", file("core.txt", isis(square()))).status == 0
    assert cli("demand core --to 192.0.2.53", file("flows.csv", EXAMPLES["nfdump"])).status == 0
    assert cli("place core --json").json["hosts"] == ["r2"]
    stored = json.dumps(cypher("MATCH (any) RETURN properties(any) AS found"), default=str)
    assert "100.64.2.0/24" in stored and not re.search(r"100\.64\.\d\.9", stored)
