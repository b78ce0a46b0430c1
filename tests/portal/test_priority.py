from concurrent.futures import ThreadPoolExecutor, wait

from portal.serving.web import priority


def test_a_download_waits_for_an_upload_to_end(monkeypatch):
    monkeypatch.setattr(priority, "LONGEST_PAUSE_SECONDS", 60)
    order = priority.ReceivingFirst()
    with ThreadPoolExecutor(1) as pool:
        with order.receiving():
            download = pool.submit(list, order.giving_way([b"one", b"two"]))
            assert not wait([download], 0.2).done
        assert download.result(30) == [b"one", b"two"]


def test_a_download_still_moves_if_uploads_never_end():
    order = priority.ReceivingFirst()
    with order.receiving():
        assert list(order.giving_way([b"one", b"two"])) == [b"one", b"two"]
