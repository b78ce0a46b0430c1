from django.urls import path

from midp.oversight import board_views

pages = [
    path("board/", board_views.board, name="board"),
]

api_routes = [
    path("board/", board_views.Board.as_view()),
]
