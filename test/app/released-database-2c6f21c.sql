-- Written by commit 2c6f21c and saved with pg_dump --inserts. Its tokens are made up, and are
-- encrypted with the key that upgrade-from-2c6f21c.spec.ts derives.
CREATE TABLE public.auth_codes (
    hash bytea NOT NULL,
    consent jsonb NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    authorization_id uuid
);
CREATE TABLE public.authorizations (
    id uuid NOT NULL,
    customer_id text NOT NULL,
    auth_client_id text NOT NULL,
    reference_merchant_id text NOT NULL,
    merchant_name text NOT NULL,
    merchant_logo_url text,
    merchant_account_url text,
    acquirer_id text,
    reference_agreement_id text,
    scopes text[] NOT NULL,
    generation integer DEFAULT 1 NOT NULL,
    revision integer DEFAULT 1 NOT NULL,
    encryption_key_id text,
    sealed_tokens bytea NOT NULL,
    access_token_expiry_time timestamp with time zone NOT NULL,
    refresh_token_expiry_time timestamp with time zone,
    repeatable_until timestamp with time zone,
    created_at timestamp with time zone NOT NULL,
    revoked_at timestamp with time zone,
    tokens_issued_at timestamp with time zone,
    canceled_token_hash bytea,
    notified_token_hashes text[],
    erased_at timestamp with time zone,
    last_refused_at timestamp with time zone,
    last_refuse_reason text
)
WITH (fillfactor='90');
CREATE TABLE public.cached_consultations (
    key text NOT NULL,
    value text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.consultation_quotas (
    customer_id text NOT NULL,
    used integer NOT NULL,
    resets_at timestamp with time zone NOT NULL
);
CREATE TABLE public.damaged_records (
    authorization_id uuid NOT NULL,
    digest bytea NOT NULL
);
CREATE TABLE public.deliveries (
    id bigint NOT NULL,
    event_id uuid NOT NULL,
    subscriber text NOT NULL,
    status text DEFAULT 'PENDING'::text NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    last_error text,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    queued_at timestamp with time zone DEFAULT now() NOT NULL,
    next_attempt_at timestamp with time zone DEFAULT now() NOT NULL,
    finished_at timestamp with time zone,
    discard_actor text,
    discard_operator text,
    discard_reason text,
    unfinished_attempts integer DEFAULT 0 NOT NULL,
    pause_until timestamp with time zone
);
ALTER TABLE public.deliveries ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.deliveries_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.early_cancellations (
    hash bytea NOT NULL,
    auth_client_id text NOT NULL,
    source text NOT NULL,
    actor text NOT NULL,
    operator text,
    reason text,
    received_at timestamp with time zone NOT NULL
);
CREATE TABLE public.erasure_requests (
    id uuid NOT NULL,
    customer_key text NOT NULL,
    authorization_ids uuid[] NOT NULL,
    auth_code_hashes bytea[] NOT NULL,
    actor text NOT NULL,
    operator text,
    reason text NOT NULL,
    requested_at timestamp with time zone NOT NULL,
    failed_stores text[] NOT NULL
);
CREATE TABLE public.events (
    id uuid NOT NULL,
    type text NOT NULL,
    authorization_id uuid NOT NULL,
    customer_id text NOT NULL,
    auth_client_id text NOT NULL,
    source text NOT NULL,
    actor text NOT NULL,
    operator text,
    reason text,
    occurred_at timestamp with time zone NOT NULL,
    trace_parent text
)
WITH (autovacuum_vacuum_insert_scale_factor='0.02');
CREATE TABLE public.migrations (
    id integer NOT NULL,
    "timestamp" bigint NOT NULL,
    name character varying NOT NULL
);
CREATE SEQUENCE public.migrations_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.migrations_id_seq OWNED BY public.migrations.id;
CREATE TABLE public.retention_sweep (
    id integer NOT NULL,
    cutoff timestamp with time zone NOT NULL,
    reached_id uuid
);
CREATE TABLE public.retired_subscribers (
    subscriber text NOT NULL
);
CREATE TABLE public.revocation_jobs (
    id uuid NOT NULL,
    state text NOT NULL,
    customer_id text,
    auth_client_id text,
    reference_merchant_id text,
    unknown_fields text[] NOT NULL,
    reason text,
    actor text NOT NULL,
    operator text,
    matched integer NOT NULL,
    revoked integer NOT NULL,
    remaining integer NOT NULL,
    resume_before uuid,
    created_at timestamp with time zone NOT NULL,
    progressed_at timestamp with time zone NOT NULL,
    finished_at timestamp with time zone,
    canceled_by text
);
CREATE TABLE public.subscription_leases (
    instance uuid NOT NULL,
    subscriber text NOT NULL,
    event_type text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE public.subscriptions (
    subscriber text NOT NULL,
    event_type text NOT NULL,
    fixed boolean DEFAULT true NOT NULL
);
CREATE TABLE public.tokens (
    hash bytea NOT NULL,
    authorization_id uuid NOT NULL,
    generation integer NOT NULL
);
ALTER TABLE ONLY public.migrations ALTER COLUMN id SET DEFAULT nextval('public.migrations_id_seq'::regclass);
INSERT INTO public.authorizations VALUES ('01a2aadd-dc5d-714b-b3ba-f782d5697091', 'live-customer', '2188120000000001', 'M0001', 'Lantern Music', NULL, NULL, NULL, NULL, '{AGREEMENT_PAY}', 1, 1, 'test', '\x327481cd31a12804dd44ccc422ac58507d9ddf0914a387f6e46416f0eb1ca3c08f6dd83e9deb43b1fce684ab048106cd1ca23e8dac6b028796f2', '2099-01-01 00:00:00+00', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.authorizations VALUES ('01a2aadd-dc5d-714b-b3bb-04e5e5b0e146', 'cleaned-customer', '2188120000000001', 'M0001', 'Lantern Music', NULL, NULL, NULL, NULL, '{AGREEMENT_PAY}', 1, 1, 'test', '\xf13f57c5eb4990ea5257b5c07eb70374bfbf5c1ee6745aec3573151de6416ca7c25e41a82c594d9f5e7ee698653dc288511bc15e928f02ceaf17602e5cbb9008', '2099-01-01 00:00:00+00', NULL, NULL, '2026-12-25 01:43:16.317+00', '2026-12-25 01:43:16.317+00', NULL, '\xf41328f495df79d97208118fc7d8b416def2e9ec362460d715da14d83ced9de0', NULL, NULL, NULL, NULL);
INSERT INTO public.authorizations VALUES ('01a2aadd-dc5d-714b-b3ba-fd8c6ebbde94', 'delivered-customer', '2188120000000001', 'M0001', 'Lantern Music', NULL, NULL, NULL, NULL, '{AGREEMENT_PAY}', 1, 1, 'test', '\x81894ca7fdf43298c9d42934043996f3befd200a195c46c237f480c8721fa3673d9d51f2e7da7d9236f7b1b8d99369b707508d5037fb4fd6f79d22853323c00fe5ee2714', '2099-01-01 00:00:00+00', NULL, NULL, '2026-12-25 01:43:16.317+00', '2026-12-25 01:43:16.317+00', NULL, '\x63b8dfae0760c9c400e855d727f6bd776ed7ba6917ba8d0557dc29f7cb9a100c', NULL, NULL, NULL, NULL);
INSERT INTO public.authorizations VALUES ('01a2aadd-dc5d-714b-b3bb-24cf59789674', '', '2188120000000001', 'M0001', 'Lantern Music', NULL, NULL, NULL, NULL, '{AGREEMENT_PAY}', 1, 1, NULL, '\x', '2099-01-01 00:00:00+00', NULL, NULL, '2026-12-25 01:43:16.317+00', '2026-12-25 01:43:16.317+00', NULL, NULL, NULL, '2026-12-25 01:43:16.317+00', NULL, NULL);
INSERT INTO public.authorizations VALUES ('01a2aadd-dc5d-714b-b3bb-16f318911e68', 'failed-customer', '2188120000000001', 'M0001', 'Lantern Music', NULL, NULL, NULL, NULL, '{AGREEMENT_PAY}', 1, 1, 'test', '\x6dc5473545181bccce4e11f607f62497db9c1acbb32290315e9e3a5db399ba3a23239bad1aaca68c11262d9fa96d808eec5f323234b01c5f4e16d9d84ce8', '2099-01-01 00:00:00+00', NULL, NULL, '2026-12-25 01:43:16.317+00', '2026-12-25 01:43:16.317+00', NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.authorizations VALUES ('01a2aadd-dc5d-714b-b3bb-1e9f4c9d61c9', 'discarded-customer', '2188120000000001', 'M0001', 'Lantern Music', NULL, NULL, NULL, NULL, '{AGREEMENT_PAY}', 1, 1, 'test', '\xf201730d6c8ca4152fb1653de345cae5c3cb3728e7ff8065e0e22aa632c37f9e39acbf0ff05b07fe1c3373cea5c3a503bc1e04a8f36312aba09edc0447ff7b6ba2f59e78', '2099-01-01 00:00:00+00', NULL, NULL, '2026-12-25 01:43:16.317+00', '2026-12-25 01:43:16.317+00', NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.authorizations VALUES ('01a2aadd-dc5d-714b-b3bb-2c2f8192e22c', '', '2188120000000001', 'M0001', 'Lantern Music', NULL, NULL, NULL, NULL, '{AGREEMENT_PAY}', 1, 1, NULL, '\x', '2099-01-01 00:00:00+00', NULL, NULL, '2026-12-25 01:43:16.317+00', '2026-12-25 01:43:16.317+00', NULL, NULL, NULL, '2026-12-25 01:43:16.317+00', NULL, NULL);
INSERT INTO public.authorizations VALUES ('01941f29-7c00-73ef-8aaf-cf45664f87df', 'imported-customer', '2188120000000001', 'M0001', 'Lantern Music', NULL, NULL, NULL, NULL, '{AGREEMENT_PAY}', 1, 1, 'test', '\x642f9c1cb57a238a60688877e3c3f8db10b0ed7c99f099ed98dce40be731a638d3aec843f0ceec43a882c834d7f8afb5ac567462', '2099-01-01 00:00:00+00', NULL, NULL, '2025-01-01 00:00:00+00', '2025-01-01 00:00:00+00', NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.authorizations VALUES ('01a2aadd-dc5d-714b-b3bb-0da8863ce809', 'pending-customer', '2188120000000001', 'M0001', 'Lantern Music', NULL, NULL, NULL, NULL, '{AGREEMENT_PAY}', 1, 1, 'test', '\xdde6d3dcdae18886c96248c089d884ce548e8b85c6383bd1b4a807a5335d53411ecb129c6cd6c4b5fc5768bf94e8ca9d861494ac0fbf6fab147f4536e8971ab3', '2099-01-01 00:00:00+00', NULL, NULL, '2026-12-25 01:43:16.317+00', '2026-12-25 01:43:16.317+00', NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.deliveries OVERRIDING SYSTEM VALUE VALUES (2, '01a2aade-014a-714b-b3bb-3a78fa7c45b1', 'auth-notify', 'DELIVERED', 1, NULL, '2026-12-25 01:43:25.771345+00', '2026-12-25 01:43:25.771345+00', '2026-12-25 01:43:55.7896+00', '2026-12-25 01:43:25.963482+00', NULL, NULL, NULL, 0, NULL);
INSERT INTO public.deliveries OVERRIDING SYSTEM VALUE VALUES (3, '01a2aade-0259-714b-b3bb-4076b23dbb14', 'auth-notify', 'DELIVERED', 1, NULL, '2026-12-25 01:43:26.04191+00', '2026-12-25 01:43:26.04191+00', '2026-12-25 01:43:56.106639+00', '2026-12-25 01:43:26.261561+00', NULL, NULL, NULL, 0, NULL);
INSERT INTO public.deliveries OVERRIDING SYSTEM VALUE VALUES (4, '01a2aade-04ed-714b-b3bb-492e12cf5b73', 'auth-notify', 'FAILED', 1, 'Alipay+ answered: F INVALID_TOKEN No.', '2026-12-25 01:43:26.704112+00', '2026-12-25 01:43:26.704112+00', '2026-12-25 01:43:27.459429+00', '2026-12-25 01:43:26.890585+00', NULL, NULL, NULL, 0, NULL);
INSERT INTO public.deliveries OVERRIDING SYSTEM VALUE VALUES (5, '01a2aade-0596-714b-b3bb-4fc7eb0b0c79', 'auth-notify', 'DISCARDED', 1, 'Alipay+ answered: F INVALID_TOKEN No.', '2026-12-25 01:43:26.872644+00', '2026-12-25 01:43:26.872644+00', '2026-12-25 01:43:27.6804+00', '2026-12-25 01:43:27.333956+00', 'operate', 'Ann', 'Alipay+ never had it', 0, NULL);
INSERT INTO public.deliveries OVERRIDING SYSTEM VALUE VALUES (6, '01a2aade-064b-714b-b3bb-528631f80eeb', 'auth-notify', 'DISCARDED', 1, NULL, '2026-12-25 01:43:27.052352+00', '2026-12-25 01:43:27.052352+00', '2026-12-25 01:43:27.837632+00', '2026-12-25 01:43:27.445449+00', 'operate', 'Ann', NULL, 0, NULL);
INSERT INTO public.deliveries OVERRIDING SYSTEM VALUE VALUES (7, '01a2aade-26cc-714b-b3bb-5d712ec3c6cf', 'auth-notify', 'PENDING', 2, 'The call to Alipay+ failed: read ECONNRESET', '2026-12-25 01:43:35.37318+00', '2026-12-25 01:43:35.37318+00', '2026-12-25 01:43:38.518307+00', NULL, NULL, NULL, NULL, 0, NULL);
INSERT INTO public.early_cancellations VALUES ('\x5d512477cbf722474519f8456fe8c2de234f72294cf0db2477e171a284f1a2d9', '', 'MERCHANT', '10221880000000****', NULL, NULL, '2026-12-25 01:43:16.317+00');
INSERT INTO public.events VALUES ('01a2aadd-f94e-714b-b3ba-f8a04dbab61d', 'authorization.created', '01a2aadd-dc5d-714b-b3ba-f782d5697091', 'live-customer', '2188120000000001', 'REGISTRATION', 'issue', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aadd-fa82-714b-b3bb-026dcb65fca5', 'authorization.created', '01a2aadd-dc5d-714b-b3ba-fd8c6ebbde94', 'delivered-customer', '2188120000000001', 'REGISTRATION', 'issue', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aadd-fb5f-714b-b3bb-0b5f3c6e2c62', 'authorization.created', '01a2aadd-dc5d-714b-b3bb-04e5e5b0e146', 'cleaned-customer', '2188120000000001', 'REGISTRATION', 'issue', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aadd-fc2a-714b-b3bb-1282c53af8df', 'authorization.created', '01a2aadd-dc5d-714b-b3bb-0da8863ce809', 'pending-customer', '2188120000000001', 'REGISTRATION', 'issue', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aadd-fccb-714b-b3bb-19028974ccd8', 'authorization.created', '01a2aadd-dc5d-714b-b3bb-16f318911e68', 'failed-customer', '2188120000000001', 'REGISTRATION', 'issue', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aadd-fd71-714b-b3bb-22f4de6c7df5', 'authorization.created', '01a2aadd-dc5d-714b-b3bb-1e9f4c9d61c9', 'discarded-customer', '2188120000000001', 'REGISTRATION', 'issue', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aade-0038-714b-b3bb-37e0a3cef3c1', 'authorization.revoked', '01a2aadd-dc5d-714b-b3bb-04e5e5b0e146', 'cleaned-customer', '2188120000000001', 'MERCHANT', '10221880000000****', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aade-014a-714b-b3bb-3a78fa7c45b1', 'authorization.revoked', '01a2aadd-dc5d-714b-b3ba-fd8c6ebbde94', 'delivered-customer', '2188120000000001', 'MERCHANT', '10221880000000****', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aade-03e2-714b-b3bb-470a6d904c87', 'authorization.erased', '01a2aadd-dc5d-714b-b3bb-24cf59789674', '', '2188120000000001', 'BACK_OFFICE', 'privacy', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aadd-fdf3-714b-b3bb-2bfb81f42dac', 'authorization.created', '01a2aadd-dc5d-714b-b3bb-24cf59789674', '', '2188120000000001', 'REGISTRATION', 'issue', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aade-0259-714b-b3bb-4076b23dbb14', 'authorization.revoked', '01a2aadd-dc5d-714b-b3bb-24cf59789674', '', '2188120000000001', 'BACK_OFFICE', 'privacy', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aade-04ed-714b-b3bb-492e12cf5b73', 'authorization.revoked', '01a2aadd-dc5d-714b-b3bb-16f318911e68', 'failed-customer', '2188120000000001', 'BACK_OFFICE', 'support', NULL, 'Complaint', '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aade-0596-714b-b3bb-4fc7eb0b0c79', 'authorization.revoked', '01a2aadd-dc5d-714b-b3bb-1e9f4c9d61c9', 'discarded-customer', '2188120000000001', 'BACK_OFFICE', 'support', NULL, 'Complaint', '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aade-0818-714b-b3bb-59df9cbe9896', 'authorization.erased', '01a2aadd-dc5d-714b-b3bb-2c2f8192e22c', '', '2188120000000001', 'BACK_OFFICE', 'privacy', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aadd-feb7-714b-b3bb-30314ee50f43', 'authorization.created', '01a2aadd-dc5d-714b-b3bb-2c2f8192e22c', '', '2188120000000001', 'REGISTRATION', 'issue', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aade-064b-714b-b3bb-528631f80eeb', 'authorization.revoked', '01a2aadd-dc5d-714b-b3bb-2c2f8192e22c', '', '2188120000000001', 'BACK_OFFICE', 'support', NULL, NULL, '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.events VALUES ('01a2aade-2562-73ef-8aaf-d36378ccc05b', 'authorization.created', '01941f29-7c00-73ef-8aaf-cf45664f87df', 'imported-customer', '2188120000000001', 'IMPORT', 'cli', NULL, NULL, '2025-01-01 00:00:00+00', NULL);
INSERT INTO public.events VALUES ('01a2aade-2562-73ef-8aaf-d77c2efe0e30', 'authorization.revoked', '01941f29-7c00-73ef-8aaf-cf45664f87df', 'imported-customer', '2188120000000001', 'IMPORT', 'cli', NULL, NULL, '2025-01-01 00:00:00+00', NULL);
INSERT INTO public.events VALUES ('01a2aade-26cc-714b-b3bb-5d712ec3c6cf', 'authorization.revoked', '01a2aadd-dc5d-714b-b3bb-0da8863ce809', 'pending-customer', '2188120000000001', 'BACK_OFFICE', 'support', NULL, 'Complaint', '2026-12-25 01:43:16.317+00', NULL);
INSERT INTO public.migrations VALUES (1, 1797724800000, 'CreateAuthorizations1797724800000');
INSERT INTO public.migrations VALUES (2, 1797724801000, 'CreateEvents1797724801000');
INSERT INTO public.migrations VALUES (3, 1797724802000, 'CreateConsultationQuotas1797724802000');
INSERT INTO public.migrations VALUES (4, 1797724803000, 'CreateAuthCodes1797724803000');
INSERT INTO public.migrations VALUES (5, 1797811100000, 'CreateCachedConsultations1797811100000');
INSERT INTO public.migrations VALUES (6, 1797897600000, 'CreateEarlyCancellations1797897600000');
INSERT INTO public.migrations VALUES (7, 1797897601000, 'IndexAgreementsAndUuidCustomers1797897601000');
INSERT INTO public.migrations VALUES (8, 1797897602000, 'IndexReferenceMerchants1797897602000');
INSERT INTO public.migrations VALUES (9, 1797984000000, 'SubscribeToSeveralTypes1797984000000');
INSERT INTO public.migrations VALUES (10, 1798070400000, 'CreateDamagedRecords1798070400000');
INSERT INTO public.migrations VALUES (11, 1798070400000, 'TrackTokensForNotices1798070400000');
INSERT INTO public.migrations VALUES (12, 1798070401000, 'IndexUnrevokedByMerchant1798070401000');
INSERT INTO public.migrations VALUES (13, 1798100000000, 'DiscardDeliveries1798100000000');
INSERT INTO public.migrations VALUES (14, 1798100001000, 'TrackCrashesPausesAndRetirements1798100001000');
INSERT INTO public.migrations VALUES (15, 1798100009000, 'IndexDeliveries1798100009000');
INSERT INTO public.migrations VALUES (16, 1798200000000, 'AddErasure1798200000000');
INSERT INTO public.migrations VALUES (17, 1798300000000, 'CreateRevocationJobs1798300000000');
INSERT INTO public.migrations VALUES (18, 1798300001000, 'KeepLastRefusal1798300001000');
INSERT INTO public.migrations VALUES (19, 1798300002000, 'IndexEvents1798300002000');
INSERT INTO public.migrations VALUES (20, 1798400000000, 'LinkEventsToTraces1798400000000');
INSERT INTO public.subscriptions VALUES ('auth-notify', 'authorization.revoked', true);
INSERT INTO public.tokens VALUES ('\xd568957ae4be6eb99490c9ea4e43577eb148c6f950c2bf3a2a4f28495422d8eb', '01a2aadd-dc5d-714b-b3ba-f782d5697091', 1);
INSERT INTO public.tokens VALUES ('\xac8af7ef777c6b21b0c36b21e5d87d8f3b93c2074011623c396b0e03c51e66e8', '01a2aadd-dc5d-714b-b3ba-f782d5697091', 1);
INSERT INTO public.tokens VALUES ('\x63b8dfae0760c9c400e855d727f6bd776ed7ba6917ba8d0557dc29f7cb9a100c', '01a2aadd-dc5d-714b-b3ba-fd8c6ebbde94', 1);
INSERT INTO public.tokens VALUES ('\xdfa050748b13cd4eb1742901e02dac941a575b7790013ccee1e6cc5cfa252db1', '01a2aadd-dc5d-714b-b3ba-fd8c6ebbde94', 1);
INSERT INTO public.tokens VALUES ('\xf41328f495df79d97208118fc7d8b416def2e9ec362460d715da14d83ced9de0', '01a2aadd-dc5d-714b-b3bb-04e5e5b0e146', 1);
INSERT INTO public.tokens VALUES ('\xd5c0ef9ce54ea4a53f05ec317f1034f8821267896e7524852f1c10af89e36bd1', '01a2aadd-dc5d-714b-b3bb-04e5e5b0e146', 1);
INSERT INTO public.tokens VALUES ('\x6dd06a81c9355c16959460c76985c571ab0c77159c0ca8fad241f8434d6fd40b', '01a2aadd-dc5d-714b-b3bb-0da8863ce809', 1);
INSERT INTO public.tokens VALUES ('\xdda0be1ed03fbdc6cb6be6a8ecaee64fbba2863cc5dbd8489491c7b2d79a76fa', '01a2aadd-dc5d-714b-b3bb-0da8863ce809', 1);
INSERT INTO public.tokens VALUES ('\x9f51d77a04f02008e162003fc9a648da1fbd0fa91bbed753d57cd401240febea', '01a2aadd-dc5d-714b-b3bb-16f318911e68', 1);
INSERT INTO public.tokens VALUES ('\x4363c18b8cde9284267df1414b2c6ab6e5d5a0c6fd6fc57e5f0e98edb8b0a61f', '01a2aadd-dc5d-714b-b3bb-16f318911e68', 1);
INSERT INTO public.tokens VALUES ('\x84f66cefe0e63dd4bf5814d0986da9b5234dba4a6f0a451a87b1a0708b7c655e', '01a2aadd-dc5d-714b-b3bb-1e9f4c9d61c9', 1);
INSERT INTO public.tokens VALUES ('\xf4d060a98b62aef9ef8f9786a119841621047b6fc1064ae8f44849052b660900', '01a2aadd-dc5d-714b-b3bb-1e9f4c9d61c9', 1);
INSERT INTO public.tokens VALUES ('\x6d201cfba9a9c7e8fc1d48b633b062ab71d7e9f293d41effdae8db8060fff790', '01a2aadd-dc5d-714b-b3bb-24cf59789674', 1);
INSERT INTO public.tokens VALUES ('\x33a5e15c67b842829ed4719d8a976e25b0143c9822e8cb64bc889947505c39d6', '01a2aadd-dc5d-714b-b3bb-24cf59789674', 1);
INSERT INTO public.tokens VALUES ('\x5dc7eb649b1809504fa97bf7180de0b14c6d423c8699b608fbc69d83fcbcd9c6', '01a2aadd-dc5d-714b-b3bb-2c2f8192e22c', 1);
INSERT INTO public.tokens VALUES ('\x463882f70890b27c880a49a4d8505bef5947d11161542fdc95fec8d58b4752f5', '01a2aadd-dc5d-714b-b3bb-2c2f8192e22c', 1);
INSERT INTO public.tokens VALUES ('\xe6872e132d7dd82bce3c6212b7bfc880cdf45ea0a583154c6e5a178bb869b209', '01941f29-7c00-73ef-8aaf-cf45664f87df', 1);
SELECT pg_catalog.setval('public.deliveries_id_seq', 7, true);
SELECT pg_catalog.setval('public.migrations_id_seq', 20, true);
ALTER TABLE ONLY public.migrations
    ADD CONSTRAINT "PK_8c82d7f526340ab734260ea46be" PRIMARY KEY (id);
ALTER TABLE ONLY public.auth_codes
    ADD CONSTRAINT auth_codes_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY public.authorizations
    ADD CONSTRAINT authorizations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.cached_consultations
    ADD CONSTRAINT cached_consultations_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.consultation_quotas
    ADD CONSTRAINT consultation_quotas_pkey PRIMARY KEY (customer_id);
ALTER TABLE ONLY public.damaged_records
    ADD CONSTRAINT damaged_records_pkey PRIMARY KEY (authorization_id);
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.early_cancellations
    ADD CONSTRAINT early_cancellations_pkey PRIMARY KEY (hash, auth_client_id);
ALTER TABLE ONLY public.erasure_requests
    ADD CONSTRAINT erasure_requests_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.retention_sweep
    ADD CONSTRAINT retention_sweep_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.retired_subscribers
    ADD CONSTRAINT retired_subscribers_pkey PRIMARY KEY (subscriber);
ALTER TABLE ONLY public.revocation_jobs
    ADD CONSTRAINT revocation_jobs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.subscription_leases
    ADD CONSTRAINT subscription_leases_pkey PRIMARY KEY (instance, subscriber, event_type);
ALTER TABLE ONLY public.subscriptions
    ADD CONSTRAINT subscriptions_pkey PRIMARY KEY (subscriber, event_type);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (hash);
CREATE INDEX auth_codes_by_expiry ON public.auth_codes USING btree (expires_at);
CREATE INDEX authorizations_by_agreement ON public.authorizations USING btree (reference_agreement_id, id) WHERE (reference_agreement_id IS NOT NULL);
CREATE INDEX authorizations_by_customer ON public.authorizations USING btree (customer_id, id);
CREATE INDEX authorizations_by_customer_uuid ON public.authorizations USING btree (lower(customer_id), id) WHERE (length(customer_id) = 36);
CREATE INDEX authorizations_by_key ON public.authorizations USING btree (encryption_key_id);
CREATE INDEX authorizations_by_merchant ON public.authorizations USING btree (auth_client_id, id);
CREATE INDEX authorizations_by_reference_merchant ON public.authorizations USING btree (reference_merchant_id, id);
CREATE INDEX authorizations_unrevoked_by_merchant ON public.authorizations USING btree (auth_client_id, id) WHERE (revoked_at IS NULL);
CREATE INDEX cached_consultations_by_expiry ON public.cached_consultations USING btree (expires_at);
CREATE INDEX deliveries_by_event ON public.deliveries USING btree (event_id);
CREATE INDEX deliveries_delivered ON public.deliveries USING btree (finished_at) WHERE (status = 'DELIVERED'::text);
CREATE INDEX deliveries_discarded ON public.deliveries USING btree (id) WHERE (status = 'DISCARDED'::text);
CREATE INDEX deliveries_due ON public.deliveries USING btree (subscriber, next_attempt_at) WHERE (status = 'PENDING'::text);
CREATE INDEX deliveries_failed ON public.deliveries USING btree (id) WHERE (status = 'FAILED'::text);
CREATE INDEX deliveries_suspect ON public.deliveries USING btree (subscriber, next_attempt_at) WHERE ((status = 'PENDING'::text) AND (unfinished_attempts >= 2));
CREATE INDEX deliveries_with_pause ON public.deliveries USING btree (subscriber, pause_until) WHERE ((status = ANY (ARRAY['PENDING'::text, 'FAILED'::text])) AND (pause_until IS NOT NULL));
CREATE INDEX erasure_requests_by_customer ON public.erasure_requests USING btree (customer_key);
CREATE INDEX events_by_actor ON public.events USING btree (type, source, actor, occurred_at, id);
CREATE INDEX events_by_authorization ON public.events USING btree (authorization_id);
CREATE INDEX events_by_merchant ON public.events USING btree (type, source, auth_client_id, occurred_at, id);
CREATE INDEX events_by_time ON public.events USING btree (type, source, occurred_at, id);
CREATE INDEX revocation_jobs_running ON public.revocation_jobs USING btree (id) WHERE (state = 'RUNNING'::text);
CREATE UNIQUE INDEX subscriptions_fixed ON public.subscriptions USING btree (subscriber) WHERE fixed;
CREATE STATISTICS public.authorizations_customer_uuid ON lower(customer_id) FROM public.authorizations;
ALTER TABLE ONLY public.deliveries
    ADD CONSTRAINT deliveries_event FOREIGN KEY (event_id) REFERENCES public.events(id);
ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_authorization FOREIGN KEY (authorization_id) REFERENCES public.authorizations(id);
