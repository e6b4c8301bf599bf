"""Edges have the direction that their file states. If it states none, the user must set it."""

import json

import pytest

from hazardrank.base.errors import InputError
from hazardrank.readers.records import Follow
from tests.readers.saved import as_lines, as_workbook

ADA_FOLLOWS_BO = [Follow("ada", "bo")]
BO = {"id": "2", "username": "Bo"}


@pytest.mark.parametrize(
    "content",
    [
        "follower,followed\n@Ada,https://x.com/Bo\n",
        "follower,followed\n@@ada,@bo\n",
        "Followed;Follower\nbo;ada\n",
        "follower,following\nada,bo\n",
        "follower_screen_name,followee_screen_name\nada,bo\n",
        "following,followed\nada,bo\n",
        "followed,following\nbo,ada\n",
        ",following,followed\n0,ada,bo\n",
        "user,friend\nada,bo\n",
        "user,follower\nbo,ada\n",
        "account,followed_by\nbo,ada\n",
        "# Who follows whom, by follower\nfollower followed\nada bo\n",
        "source,target,following\nada,bo,True\nbo,ada,False\ncy,ada,0\ndi,ada,\ned,ada,NA\n",
        "source,target,following,followed_by\nbo,ada,FALSE,TRUE\n",
        '[{"follower": "ada", "followed": "bo"}]',
        '{"source": "ada", "target": "bo", "following": true}\n',
        as_workbook(
            Edges=[["source", "target", "following"], ["ada", "bo", True], ["bo", "ada", False]]
        ),
    ],
    ids=lambda content: repr(content[:30]),
)
def test_each_usual_header_gives_the_edge(saved, content):
    assert saved.follows(content) == (ADA_FOLLOWS_BO, [], "")


def test_ends_may_have_a_handle_and_an_id(saved):
    found = saved.follows("follower,follower_id,followed_id\nada,1,2\nbo,2,9.06E+17\n")
    assert found.records == [Follow("ada", None, "1", "2")]
    assert "lost digits" in found.rejects[0].reason


@pytest.mark.parametrize("header", ["a,b\n", "user1,user2\n", "user,user_id\n", ""])
def test_an_unclear_direction_is_asked_for(saved, header):
    content = header + "bo,ada\n"
    with pytest.raises(InputError, match=r"direction is unclear.*--follow-direction"):
        saved.follows(content)
    found = saved.follows(content, follow_direction="second_follows_first")
    assert found.records[-1:] == ADA_FOLLOWS_BO


def test_source_follows_target_with_a_warning_unless_the_user_says_otherwise(saved):
    found = saved.follows("Target,Source\nbo,ada\n")
    assert found.records == ADA_FOLLOWS_BO and "follow_direction" in found.warnings
    turned = saved.follows("source,target\nbo,ada\n", follow_direction="second_follows_first")
    assert turned == (ADA_FOLLOWS_BO, [], "")


def test_the_direction_setting_leaves_clear_files_alone(saved):
    found = saved.follows("follower,followed\nada,bo\n", follow_direction="second_follows_first")
    assert found.records == ADA_FOLLOWS_BO and "reverse_follows" in found.warnings


def test_columns_and_a_condition_can_be_named(saved):
    content = "star,fan,real\nbo,ada,yes\nada,bo,no\n"
    ends = {"follower": "fan", "followed": "star"}
    assert "only_where" in saved.follows(content, follow_columns=ends).warnings
    found = saved.follows(content, follow_columns=ends | {"only_where": "real"})
    assert found == (ADA_FOLLOWS_BO, [], "")


def test_a_condition_that_is_neither_true_nor_false_is_rejected(saved):
    found = saved.follows("source,target,following\na,b,false\na,c,error\na,d,no\n")
    assert found.records == [] and found.rejects[0].line == 3


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("friends_ids/Ada.txt", "2\r\n3"),
        ("ada_following.csv", "id\n2\n3\n"),
        ("ada/friends.txt", "2\n\n3\n"),
        ("lists/ada.csv", "friend_id\n2\n3\n"),
        ("following/ada.json", "[2, 3]"),
        ("friends-ada.json", as_lines({"ids": [2], "next_cursor": 5}, {"ids": ["3"]})),
        ("friends.json", '{"ada": [2, 3]}'),
        ("data.json", '{"screen_name": "Ada", "friends": [2, 3]}'),
    ],
)
def test_a_list_belongs_to_the_account_that_it_is_named_after(saved, name, content):
    assert saved.follows(content, name).records == [Follow("ada", None, None, i) for i in "23"]


def test_a_list_of_followers_points_the_other_way(saved):
    assert saved.follows("@ada\n", "followers/bo.txt").records == ADA_FOLLOWS_BO


def test_a_list_that_does_not_say_its_direction_or_owner_is_asked_about(saved):
    with pytest.raises(InputError, match="direction is unclear"):
        saved.follows("bo\n", "ids/ada.txt")
    with pytest.raises(InputError, match="does not say whose"):
        saved.follows("bo\n", "data/friends.txt")
    found = saved.follows("bo\n", "ids/ada.txt", follow_direction="first_follows_second")
    assert found.records == ADA_FOLLOWS_BO


def test_an_account_may_follow_nobody_but_an_empty_edge_list_is_mentioned(saved):
    assert saved.follows("", "friends/ada.txt") == ([], [], "")
    assert "no follow edges" in saved.follows("follower,followed\n", "follows.csv").warnings


@pytest.mark.parametrize(
    ("path", "edge"),
    [("following", Follow(None, "bo", "1", "2")), ("followers", Follow("bo", None, "2", "1"))],
)
def test_twarcs_pages_and_flat_users_say_whose_list_they_are(saved, path, edge):
    asked = {"__twarc": {"url": f"https://api.example/2/users/1/{path}?max_results=5"}}
    content = as_lines({"data": [BO]} | asked, {"meta": {"result_count": 0}}, BO | asked)
    assert saved.follows(content) == ([edge, edge], [], "")


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"data": [BO], "meta": {}}, indent=2),
        json.dumps({"users": [{"id": 2, "id_str": "2", "screen_name": "Bo", "following": False}]}),
        "id,username,description\n2,Bo,Likes tea\n",
    ],
)
def test_other_lists_of_users_go_by_the_name_of_the_file(saved, content):
    assert saved.follows(content, "following/ada.txt").records == [Follow("ada", "bo", None, "2")]


def test_blueskys_pages_say_whose_list_they_are(saved):
    ada, bo = ({"did": f"did:plc:{n}", "handle": f"{n}.example"} for n in ("ada", "bo"))
    content = as_lines({"subject": ada, "follows": [bo]}, {"subject": bo, "followers": [ada]})
    edge = Follow("ada.example", "bo.example", "did:plc:ada", "did:plc:bo")
    assert saved.follows(content).records == [edge, edge]
