"""Who may open each URL. Written from each role's job, never from what the views declare.

A row is who, the record that the URL names (see `records.py`), and the URL names. Unless the row
is of the winery, the record is the first cooperative's, and its claim is `adjuster`'s.
"""

POOL = {"staff", "manager"}
MANAGER = {"manager"}
ADJUSTERS = POOL | {"adjuster", "idle_adjuster"}
DESKS = POOL | {"clerk", "other_clerk"}
SIGNED_IN = DESKS | ADJUSTERS
TOKENS = {"token", "other_token"}
ANYONE = SIGNED_IN | TOKENS | {"anonymous"}

OWNER = POOL | {"clerk"}
ASSIGNED = POOL | {"adjuster"}
ON_THE_FILE = OWNER | ASSIGNED
WINERY = POOL | {"winery_clerk"}

OFFICE = [
    (ANYONE, None, "health language sign_in sign_out forgotten_password"),
    (ANYONE, "password_link", "choose_password"),
    (ANYONE, "feed", "feed"),
    (SIGNED_IN, None, """home profile change_password agenda feed_settings revoke_feed jobs inbox
        read_messages second_step set_up_second_step renew_recovery_codes turn_off_second_step"""),
    (OWNER, "printing_job", "job job_progress"),
    (OWNER, "message", "message"),
    (POOL, None, "audit status retry_mail users new_user"),
    (POOL, "message", "retry_message"),
    (DESKS, None, "outbox"),
    (POOL, "other_clerk", "user invite_user reset_second_step"),
    (MANAGER, "other_clerk", "vouch_for"),
]  # fmt: skip

TARIFFS = [
    (SIGNED_IN, None, "lines municipalities estimator_lines"),
    (SIGNED_IN, "line", "line estimator"),
    (SIGNED_IN, "version", "version rates download_tariff"),
    (POOL, None, "new_line"),
    (POOL, "line", """draft confirm_amounts publish discard roll_over open_draft describe_line
        add_rate upload_tariff"""),
    (POOL, "terms", "edit_terms"),
    (POOL, "rate", "edit_rate remove_rate"),
    (POOL, "tariff_upload", "upload_preview"),
]  # fmt: skip

POLICIES = [
    (DESKS, None, """applications change_requests endorsements colectivos new_colectivo
        insured_list remesas payments refunds start_declaration"""),
    (DESKS, "sheet_template", "sheet_template"),
    (DESKS, "cooperative_line", "new_cooperative_cover"),
    ({"clerk", "other_clerk"}, None, "own_tomador"),
    (OWNER, "tomador", """tomador edit_tomador tomador_policies tomador_colectivos
        account_statement new_token"""),
    (OWNER, "api_token", "revoke_token"),
    (OWNER, "insured", "insured insured_history edit_insured"),
    (POOL, "insured", "reissue_insured"),
    (POOL, "tomador", "reissue_tomador"),
    (OWNER, "colectivo", """colectivo members upload_colectivo colectivo_xlsx colectivo_csv
        new_declaration sign_drafts sign_selected requote_drafts send_colectivo choose_drafts"""),
    (OWNER, "colectivo_documents", "colectivo_documents"),
    (OWNER, "renewal", "renewal"),
    (OWNER, "application", "application ask_reduction ask_higher_yield"),
    (OWNER, "certificate", "application_document"),
    (OWNER, "draft", "edit_declaration discard_draft"),
    (OWNER, "payee", "edit_payee remove_payee"),
    (OWNER, "change_request", "change_request withdraw_after_refusal"),
    (OWNER, "endorsement", "endorsement"),
    (OWNER, "remesa", "remesa remesa_applications withdraw_remesa add_slip remesa_document"),
    (OWNER, "slip", "slip"),
    (OWNER, "payment", "payment"),
    (OWNER, "upload", "upload upload_progress upload_columns upload_again upload_errors"),
    (OWNER, "upload_revision", "confirm_upload mend_upload take_back_mend upload_sound_part"),
    ({"clerk"}, "printing_job", "printed_file"),
    (WINERY, "cover", """cooperative_members new_cooperative_member upload_cooperative_members
        cooperative_members_template export_cooperative_members cooperative_figures
        cooperative_provisional cooperative_definitive"""),
    (WINERY, "cover_member", "cooperative_member remove_cooperative_member"),
    (POOL, "cover", "cancel_cooperative_cover cooperative_cover_end"),
    (POOL, None, """tomadores new_tomador ibans bank_statements upload_statement bank_lines
        bank_queue bank_accounts answer_bank_account"""),
    (POOL, "tomador", "new_clerk"),
    (POOL, "line", "new_individual measure_draft"),
    (POOL, "individual", "send_policy"),
    (POOL, "iban_change", "decide_iban"),
    (POOL, "application", "correct_error substitute_crop"),
    (MANAGER, None, "rises"),
    (MANAGER, "application", "decide_rise"),
    (POOL, "change_request", "grant_request refuse_request"),
    # A clerk never sets a payment's date.
    (POOL, "remesa", "record_payment void_remesa pay_chosen defer_payment"),
    (POOL, "payment", "reverse_payment apply_credit refund_credit"),
    (POOL, "payment", "correct_payment"),
    (POOL, "remesa", "end_remesa resume_remesa"),
    (POOL, "application", "end_application resume_application"),
    (POOL, "cover", "reinstate_cooperative_cover"),
    (POOL, "colectivo", "single_receipt"),
    (POOL, "bank_statement", "bank_statement statement_lines confirm_statement discard_statement"),
    (POOL, "bank_line", "bank_line link_bank_line set_aside_bank_line reopen_bank_line"),
]  # fmt: skip

CLAIMS = [
    (POOL, "tomador", "set_off"),
    (SIGNED_IN, None, "claims notices search"),
    (DESKS, None, "choose_colectivo settlements print_statements transfers"),
    (POOL, "by_tomador", "export_dashboard"),
    (ADJUSTERS, None, "field_work"),
    (POOL, None, "upload_appraisals dashboard arrange_visits reinstate_notices"),
    (ADJUSTERS - POOL, None, "plan_round"),
    (OWNER, "insured", "export_insured"),
    (OWNER, "colectivo", "colectivo_claims report_storm harvest_colectivo colectivo_statements"),
    (OWNER, "application", "give_notice harvest"),
    (OWNER, "storm", "storm storm_notices storm_pdf complete_storm"),
    (OWNER, "notice", "complete_notice fire_statement correct_notice withdraw_notice"),
    (OWNER, "settlement", "settlement settlement_pdf"),
    (OWNER, "transfer", "transfer breakdown transfer_pdf"),
    (ON_THE_FILE, "claim", "claim"),
    (ON_THE_FILE, "notice", "notice acknowledgement expected_harvest"),
    (ON_THE_FILE, "rejected", "rejection_letter"),
    (ON_THE_FILE, "parcel", "parcel_file current_acta"),
    (ON_THE_FILE, "inspection", "inspection_pdf"),
    (ON_THE_FILE, "photo", "photo thumbnail"),
    (ON_THE_FILE, "acta", "acta"),
    # The clerk speaks for the insured: answers an acta, names an expert or demands the pool's.
    (ON_THE_FILE, "parcel", "answer_acta"),
    (ON_THE_FILE, "dispute", "dispute demand_expert"),
    (ON_THE_FILE, "expert", "name_expert"),
    (ASSIGNED, "claim", "arrange_visit request_documents"),
    (ASSIGNED, "parcel", "serve_acta withdraw_appraisal"),
    (ASSIGNED, "costs_claim", "serve_costs_acta"),
    (ASSIGNED, "request", "withdraw_documents"),
    (POOL, "parcel", "reopen_acta"),
    (POOL, "costs_claim", "reopen_costs_acta"),
    (POOL, "request", "await_documents"),
    (POOL, "dispute", "withdraw_demand"),
    (POOL, "named_expert", "replace_expert withdraw_report"),
    (ASSIGNED, "parcel", "inspect appraise add_photos"),
    (ASSIGNED, "photo", "remove_photo"),
    (ASSIGNED, "visit", "cancel_visit"),
    (ASSIGNED, "request", "documents_supplied"),
    (ASSIGNED, "notice", "note_ground share_fire"),
    (ASSIGNED, "dispute", "close_dispute"),
    (ASSIGNED, "expert", "expert_report expert_concurs"),
    (WINERY, "cover", "cooperative_notice"),
    (WINERY | ASSIGNED, "costs_claim", """costs_appraisal member_results export_member_results
        unsigned_costs_acta"""),
    (WINERY | ASSIGNED, "costs_acta", "costs_acta"),
    (ASSIGNED, "costs_claim", "upload_member_results appraise_costs sign_costs_acta"),
    (ASSIGNED, "costs_member", "member_result"),
    (POOL, None, """assignment assign extend runs new_run batches prepare_batch owed owed_claims
        held to_recover overpaid_claims books_checks check_books closes refresh_dashboard"""),
    (POOL, "claim", "assign_claim reopen"),
    (POOL, "notice", "reject_notice reinstate_notice"),
    (POOL, "run", "run run_progress run_items run_settlements stop_run resume_run"),
    (POOL, "run", "abandon_run"),
    (POOL, "preview", "confirm_run"),
    (POOL, "batch", "batch discard_batch batch_transfers left_out"),
    (POOL, "bank_file", "batch_file"),
    (POOL, "transfer", "return_transfer undo_return release_account"),
    (POOL, "overpaid", "recover_claim"),
    (POOL, "reversal", "recover_refund"),
    (POOL, "recovery", "undo_recovery"),
    (POOL, "check", "books_check"),
    (POOL, "application", "entitlement work_out_again explain_difference"),
    (POOL, "line", "closing"),
    (POOL, "close", "closed"),
    (MANAGER, "open_period", "close"),
    (MANAGER, "batch", "approve_batch batch_forecast"),
]  # fmt: skip

API = [
    (ANYONE, None, "openapi-json openapi-view"),
    (set(), None, "api-root"),
    (TOKENS, None, """list_lines quote_declaration list_applications create_draft quote_sending
        list_remesas send list_notices notify list_settlements"""),
    (TOKENS, "line", "read_line list_rates"),
    ({"token"}, "draft", "read_application replace_draft discard"),
    ({"token"}, "remesa", "read_remesa withdraw"),
    ({"token"}, "notice", "read_notice complete"),
    ({"token"}, "settlement", "read_settlement"),
]  # fmt: skip

ADMIN = [
    (POOL, None, "index login logout password_change password_change_done jsi18n"),
    (POOL, "app", "app_list"),
    (POOL, "admin_record", "view_on_site"),
    (set(), None, "autocomplete"),
]
# Every model's pages: the pool reads, and nobody writes.
ADMIN_PAGES = {"changelist": POOL, "change": POOL, "history": POOL, "add": set(), "delete": set()}

TABLE = {
    f"{namespace}:{name}": (who, record)
    for namespace, rows in {
        "office": OFFICE, "tariffs": TARIFFS, "policies": POLICIES, "claims": CLAIMS, "api": API,
        "admin": ADMIN,
    }.items()
    for who, record, names in rows
    for name in names.split()
}  # fmt: skip
