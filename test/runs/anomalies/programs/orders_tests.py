def test_cancelled_orders_are_left_out(run_solution, tmp_path):
    path = tmp_path / "orders.csv"
    path.write_text("status,weight\nshipped,2.5\ncancelled,4\nrefunded,8\n")
    assert run_solution(orders=path)["kilos"] == 2.5
