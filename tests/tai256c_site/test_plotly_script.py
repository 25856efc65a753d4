import gzip

from plotly.offline import get_plotlyjs


def test_the_script_is_the_packages_and_is_compressed_for_those_who_accept_it(client):
    plain = client.get("/plotly.min.js")
    packed = client.get("/plotly.min.js", headers={"Accept-Encoding": "gzip, br"})
    assert plain.content == gzip.decompress(packed.content) == get_plotlyjs().encode()
    assert (plain.get("Content-Encoding"), packed["Content-Encoding"]) == (None, "gzip")


def test_only_a_copy_of_another_version_is_sent_again(client):
    tags = client.get("/plotly.min.js")["ETag"], 'W/"1.0"'
    assert [client.get("/plotly.min.js", headers={"If-None-Match": tag}).status_code for tag in tags] == [
        304,
        200,
    ]
