def test_cancelled_orders_do_not_count(run_solution, tmp_path):
    orders = tmp_path / "orders.csv"
    orders.write_text(
        "order,date,status,amount\n1,2026-01-02,paid,10.25\n2,2026-01-03,cancelled,99.0\n3,2026-01-04,shipped,5.0\n"
    )
    assert run_solution(orders=orders) == {"revenue": 15.25}
